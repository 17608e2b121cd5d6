-- One row per row of a file that repeated an earlier row's time.
create table internal.duplicates (
    site varchar not null,
    dataset varchar not null,
    load_id bigint not null, -- Rises with each load.
    start_utc timestamp not null,
    is_withdrawn boolean -- True while its load is not in force, or a later version of the file covers it.
);
