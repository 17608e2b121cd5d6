create table internal.displaced (
    site varchar not null,
    dataset varchar not null,
    load_id bigint not null,
    variable varchar not null,
    start_utc timestamp not null,
    duration_s integer not null,
    value double not null
);
