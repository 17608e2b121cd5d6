-- The key is unique, and never NULL.
from grain_violations('internal.site_edits', 'site, edited_utc');

-- Its site exists.
from internal.site_edits anti join sites using (site);
