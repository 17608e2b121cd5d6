-- The key is unique, and never NULL.
from grain_violations('internal.sunshine_datasets', 'site, dataset');

-- Its dataset has sunshine hours.
from internal.sunshine_datasets anti join (from radiation where sunshine_h is not null) using (site, dataset);
