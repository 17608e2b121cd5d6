-- The key is unique, and never NULL.
from grain_violations('internal.default_tilts', 'site, dataset');

-- Its dataset exists.
from internal.default_tilts anti join internal.datasets using (site, dataset);

-- A dataset with a yearly optimum takes it.
from internal.default_tilts as tilts
join default_optima as optima using (site, dataset)
where (band, facing, period) = ('broadband', 'equator', 'year') and tilts.tilt_deg != optima.tilt_deg;
