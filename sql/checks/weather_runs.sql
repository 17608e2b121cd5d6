-- The key is unique, and never NULL.
from grain_violations('internal.weather_runs', 'site, dataset, first_utc');

-- A run has steps, and no list has more values than that.
from internal.weather_runs where step_count < 1 or step_count < list_max([len(listed) for listed in [*columns('_c$|_m_s$|_pct$|_hpa$|_mm$')]]);
