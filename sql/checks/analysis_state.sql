-- The key is unique, and never NULL.
from grain_violations('internal.analysis_state', 'site, analysis');

-- Its site exists, unless it stands for all sites.
from internal.analysis_state anti join sites using (site) where site != '';
