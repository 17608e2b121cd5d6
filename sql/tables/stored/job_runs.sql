-- One row per run of a job. A run that changed nothing appears with the next snapshot.
create table job_runs (
    run_id bigint not null, -- Rises with each run.
    job varchar not null, -- What ran, such as ingest or refresh.
    status varchar not null, -- running, ok, failed or interrupted.
    started_utc timestamp not null, -- When the run began.
    finished_utc timestamp, -- When the run ended.
    message varchar -- What the run did, or why it failed.
);
