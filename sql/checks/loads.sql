-- The key is unique, and never NULL.
from grain_violations('loads', 'load_id');

-- Its dataset exists.
from loads anti join internal.datasets using (site, dataset);

-- It has rows, and does not end before it begins.
from loads where row_count < 1 or last_utc < first_utc;
