-- The key is unique, and never NULL.
from grain_violations('internal.wordings', 'site, analysis, text');

-- Its site exists, unless it stands for all sites.
from internal.wordings anti join sites using (site) where site != '';
