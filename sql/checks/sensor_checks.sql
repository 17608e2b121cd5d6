-- The key is unique, and never NULL.
from grain_violations('sensor_checks', 'site, dataset, band, year');

-- Its dataset has that band.
from sensor_checks anti join result_inputs using (site, dataset, band);

-- A drift is over 5 %, and each figure of it names its evidence.
from sensor_checks
where (has_drift and coalesce(abs(drift_pct), 0) <= 5) or (drift_pct is null) != (drift_evidence is null);

-- A lean rests on six clear days, and is a fault from 2° on.
from sensor_checks
where (east_tilt_deg is not null) != (clear_day_count >= 6) or (is_off_level and coalesce(abs(east_tilt_deg), 0) < 2);
