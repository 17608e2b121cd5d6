-- One row per file in the folder models/, as of the last refresh.
create table model_status (
    name varchar not null, -- Its table's name in the schema models.
    file_name varchar not null, -- The SQL, CSV or xlsx file.
    status varchar not null, -- ok; failed, with its last rows kept; or stale, if it rests on a model that failed.
    message varchar, -- Why it failed, or what to know about its rows.
    row_count bigint, -- The rows in its table; NULL if it has none yet.
    computed_utc timestamp, -- When those rows were computed.
    revision bigint not null, -- The last revision of the warehouse that has the data which it was run on.
    fingerprint varchar not null -- Identifies the file, the settings and the other models that it was run with.
);
