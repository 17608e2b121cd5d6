-- The key is unique, and never NULL.
from grain_violations('internal.month_checks', 'site, dataset, year, month');

-- Its dataset exists.
from internal.month_checks anti join internal.datasets using (site, dataset);

-- Coverage is a percentage, and a level shift is a change of over 10 %.
from internal.month_checks
where coverage_pct < 0 or exceeds(coverage_pct, 100) or has_level_shift != (abs(level_change_pct) > 10);
