-- The key is unique, and never NULL.
from grain_violations('clock_corrections', 'site, dataset, from_utc');

-- Its dataset exists.
from clock_corrections anti join internal.datasets using (site, dataset);
