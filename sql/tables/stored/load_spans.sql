-- One row per unbroken run of values that a load gave. With `displaced` and the series, they give each load's values.
create table internal.load_spans (
    site varchar not null,
    dataset varchar not null,
    load_id bigint not null, -- Rises with each load.
    variable varchar not null, -- The column; or the table's name, for rows without values.
    start_s double not null, -- Start of the run, in seconds since 1970.
    end_s double not null -- End of the run, in seconds since 1970.
);
