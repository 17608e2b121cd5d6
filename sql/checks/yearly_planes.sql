-- The key is unique, and never NULL.
from grain_violations('internal.yearly_planes', 'site, dataset, band');

-- There are 19 tilts by 72 azimuths. They start at the flat plane, and never pass the free optimum, but for rounding.
from internal.yearly_planes as planes
left join (from default_optima where period = 'year' and facing = 'free') as optima using (site, dataset, band)
where len(planes.irradiation_wh_m2_day) != 19 * 72
    or abs(planes.irradiation_wh_m2_day[1] - horizontal_wh_m2_day) > 0.05
    or list_max(planes.irradiation_wh_m2_day) > optima.irradiation_wh_m2_day + 0.05;
