-- The key is unique, and never NULL.
from grain_violations('optimum_history', 'site, changed_utc');

-- Its site exists.
from optimum_history anti join sites using (site);
