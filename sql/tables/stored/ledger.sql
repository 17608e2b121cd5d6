-- One row per file and dataset that it was loaded into, whether or not the load is still in force.
create table internal.ledger (
    load_id bigint not null, -- Rises with each load.
    site varchar not null,
    dataset varchar not null,
    file_name varchar not null, -- The file's name, without its folder.
    sha256 varchar not null, -- Hash of the file's content.
    row_count bigint not null, -- Intervals read from the file.
    first_utc timestamp not null, -- Start of the first interval.
    last_utc timestamp not null, -- End of the last interval.
    time_convention varchar not null, -- How the file's times were read.
    clock_shift_min double, -- Minutes that the user asked analyses to add to its times; NULL leaves that to the clock check.
    options varchar not null, -- The flags that the file was read with, as JSON.
    rows_hash varchar not null, -- Identifies the rows that the file gave.
    loaded_utc timestamp not null, -- When the file was loaded.
    added_count bigint, -- Values that it gave where there were none. The counts are NULL for loads from format 4 or earlier.
    replaced_count bigint, -- Values that it replaced with different ones.
    dropped_count bigint, -- Values of the file's earlier version or reading that it took away.
    feed varchar, -- The provider or feed that brought it; NULL for `ingest`.
    command_id bigint, -- The first load of the command that made it; NULL if the service did.
    reading_id bigint not null, -- The first of the loads that were read from the file together.
    path_hash varchar, -- Identifies where the file lay, and so its other versions.
    span_start_s double not null, -- Start of the time that the file covers, blanks included, in seconds since 1970.
    span_end_s double not null, -- End of that time.
    variables varchar[] not null, -- The columns that it has values for.
    blanks_replace boolean not null, -- True if its blanks take away the values of the file's earlier versions.
    replaces_file boolean not null, -- True if it was loaded with --replace.
    source varchar not null, -- The format or provider that the data came from.
    step varchar not null, -- subdaily, daily, monthly or irregular.
    origin varchar not null, -- measured or modelled, as the format implies; else unstated.
    is_typical_year boolean not null, -- True for a typical year or climatology.
    includes_horizon boolean not null, -- True when terrain shading is already in the values.
    system varchar,
    station_name varchar, -- The station's name in the file.
    latitude_deg double, -- Latitude, as the file states it.
    longitude_deg double, -- Longitude, as the file states it.
    altitude_m double, -- Height above sea level, as the file states it.
    status varchar not null, -- active, superseded, removed, undone or moved, as the next four columns imply.
    superseded_by bigint, -- The load that read the file again with other flags, or with --replace.
    removed_by bigint, -- The change that removed its site or dataset.
    undone_by bigint, -- The change that undid it.
    is_elsewhere boolean not null, -- True for a provider's reply for a place that the site has left.
    history varchar not null, -- kept; forgotten, if what it displaced is gone; untraced, until an older format's spans are checked.
    units varchar -- The unit that each column was read in, as JSON by header; NULL for loads from format 4 or earlier.
);
