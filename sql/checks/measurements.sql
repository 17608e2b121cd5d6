-- The key is unique, and never NULL.
from grain_violations('internal.measurements', 'site, dataset, start_utc');

-- Intervals lie within a dataset that exists, and do not overlap.
from misplaced_intervals('internal.measurements');

-- Its dataset names the system that was measured.
from internal.measurements anti join (from internal.datasets where system is not null) using (site, dataset);
