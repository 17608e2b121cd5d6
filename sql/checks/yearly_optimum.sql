-- The key is unique, and never NULL.
from grain_violations('yearly_optimum', 'site, dataset, band, facing, year');

-- Its year is complete.
from yearly_optimum anti join (from internal.years where is_complete) using (site, dataset, band, year, coverage_pct);

-- A year's own best plane collects at least as much as the flat one and the whole record's best.
from yearly_optimum
where exceeds(greatest(horizontal_wh_m2_day, long_term_plane_wh_m2_day), irradiation_wh_m2_day, tolerance := 1e-5);

-- A free azimuth collects at least as much as one towards the equator.
from (from yearly_optimum where facing = 'equator') as equator
left join (from yearly_optimum where facing = 'free') as free using (site, dataset, band, year)
where exceeds(equator.irradiation_wh_m2_day, coalesce(free.irradiation_wh_m2_day, -1), tolerance := 1e-5);
