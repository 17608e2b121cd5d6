-- One row per dataset and time from which analyses add a shift to its stored times. A right clock has no rows.
create table clock_corrections (
    site varchar not null,
    dataset varchar not null,
    from_utc timestamp not null, -- The stored time from which the shift holds, until the next row's.
    shift_min double not null, -- Minutes added.
    origin varchar not null -- user, or the evidence that the shift was estimated from: closure or edges.
);
