-- The key is unique, and never NULL.
from grain_violations('internal.site_keys', 'site');

-- Its site exists.
from internal.site_keys anti join sites using (site);
