-- One row per job: its last run that has ended.
select *, status != 'ok' as has_failed
from job_runs
where status != 'running'
qualify run_id = max(run_id) over (partition by job)
order by job
