-- The key is unique, and never NULL.
from grain_violations('aerosol_pv_loss', 'site, dataset, system, period');

-- Its dataset exists.
from aerosol_pv_loss anti join internal.datasets using (site, dataset);

-- Its energy is that of pv_yield.
from aerosol_pv_loss as loss
join pv_yield using (site, dataset, system, period)
where differs(loss.energy_kwh, pv_yield.energy_kwh);

-- The percentage is of the clean atmosphere's energy.
from aerosol_pv_loss where differs(loss_pct * (energy_kwh + loss_kwh), 100 * loss_kwh) and abs(loss_kwh) > 1e-6;
