-- The key is unique, and never NULL.
from grain_violations('job_runs', 'run_id');

-- A run that succeeded or failed has an end, and one that is running has none.
from job_runs
where case status
    when 'running' then finished_utc is not null
    when 'interrupted' then false
    else status not in ('ok', 'failed') or finished_utc is null
end;
