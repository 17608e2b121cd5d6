-- One row per value of a load that is not in the series, unless the next load to cover its interval has the same.
create table internal.displaced (
    site varchar not null,
    dataset varchar not null,
    load_id bigint not null, -- The load that gave it.
    variable varchar not null, -- The column; or the table's name, for a row without values.
    start_utc timestamp not null,
    duration_s integer not null,
    value double not null -- The value; 1 for a row without values.
);
