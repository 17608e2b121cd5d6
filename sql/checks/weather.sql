-- The key is unique, and never NULL.
from grain_violations('weather', 'site, dataset, start_utc');

-- Intervals lie within a dataset that exists, and do not overlap.
from misplaced_intervals('weather');
