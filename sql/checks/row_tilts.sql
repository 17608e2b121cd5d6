-- The key is unique, and never NULL.
from grain_violations('internal.row_tilts', 'site, dataset, ground_coverage_ratio');

-- Its dataset exists.
from internal.row_tilts anti join internal.datasets using (site, dataset);
