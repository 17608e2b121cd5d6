-- The key is unique, and never NULL.
from grain_violations('internal.tilt_curves', 'site, dataset, band, month, azimuth_deg');

-- A curve has 91 tilts. It starts at its month's flat plane, and never passes the month's free optimum.
from internal.tilt_curves as curves
left join (
    select *, sort_order as month from default_optima join periods using (period) where facing = 'free'
) as optima using (site, dataset, band, month)
where len(curves.irradiation_wh_m2_day) != 91
    or differs(curves.irradiation_wh_m2_day[1], horizontal_wh_m2_day, tolerance := 1e-5)
    or exceeds(list_max(curves.irradiation_wh_m2_day), optima.irradiation_wh_m2_day, tolerance := 1e-5);
