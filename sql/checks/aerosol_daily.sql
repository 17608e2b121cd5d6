-- The key is unique, and never NULL.
from grain_violations('aerosol_daily', 'site, dataset, date');

-- Its dataset exists.
from aerosol_daily anti join internal.datasets using (site, dataset);

-- No more than all is lost.
from aerosol_daily where least(ghi_change_pct, dni_change_pct, dhi_change_pct, uv_change_pct, poa_change_pct) < -100;

-- Forcing has the sign of the change in GHI.
from aerosol_daily where forcing_w_m2 * ghi_change_pct < 0;
