-- The key is unique, and never NULL.
from grain_violations('sodis_feasibility', 'site, dataset, parameters, plane, period');

-- Its period has UV.
from sodis_feasibility
anti join (from internal.period_months where has_result and band = 'uv') using (site, dataset, period);

-- Every month has shares of days, and a second day only adds to the first.
from sodis_feasibility
where one_day_pct is null or one_day_pct < 0 or exceeds(one_day_pct, two_day_pct)
    or two_day_pct > 100;

-- A run within the month is part of a whole run.
from sodis_feasibility where failing_run_days > least(whole_failing_run_days, 31);

-- The horizontal plane is flat, no dose is negative, and exposure takes one or two days.
from sodis_feasibility
where (plane = 'horizontal' and tilt_deg != 0) or least(dose_wh_m2_day, log_reduction) < 0 or days_needed not in (1, 2);

-- The container and the water only take light away.
from sodis_feasibility where water_dose_wh_m2_day < 0 or exceeds(water_dose_wh_m2_day, dose_wh_m2_day);
