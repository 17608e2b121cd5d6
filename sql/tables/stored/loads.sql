-- One row per file and dataset that it was loaded into.
create table loads (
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
    loaded_utc timestamp not null -- When the file was loaded.
);
