-- The key is unique, and never NULL.
from grain_violations('horizon_effect', 'site, dataset, band, facing, period');

-- Its site has a horizon.
from horizon_effect anti join horizons using (site);

-- The shaded plane is the stored optimum.
from horizon_effect as effect
left join default_optima as optima using (site, dataset, band, facing, period)
where differs(effect.irradiation_wh_m2_day, optima.irradiation_wh_m2_day) or differs(effect.tilt_deg, optima.tilt_deg);

-- The loss is that against the open sky.
from horizon_effect
where differs(horizon_loss_pct, -change_pct(irradiation_wh_m2_day, open_wh_m2_day), tolerance := 1e-3);
