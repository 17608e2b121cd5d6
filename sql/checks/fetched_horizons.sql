-- The key is unique, and never NULL.
from grain_violations('internal.fetched_horizons', 'site');

-- Its site exists.
from internal.fetched_horizons anti join sites using (site);
