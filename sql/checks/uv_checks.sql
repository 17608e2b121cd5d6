-- The key is unique, and never NULL.
from grain_violations('internal.uv_checks', 'site, dataset, year, month');

-- Its dataset exists.
from internal.uv_checks anti join internal.datasets using (site, dataset);

-- Coverage is a percentage.
from internal.uv_checks where uv_coverage_pct not between 0 and 100;
