-- The key is unique, and never NULL.
from grain_violations('internal.radiation_runs', 'site, dataset, first_utc');

-- A run has steps, and no list has more values than that.
from internal.radiation_runs where step_count < 1 or step_count < list_max([len(listed) for listed in [*columns('_w_m2$|_h$')]]);
