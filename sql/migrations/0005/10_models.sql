create schema models;
create table model_status (
    name varchar not null,
    file_name varchar not null,
    status varchar not null,
    message varchar,
    row_count bigint,
    computed_utc timestamp,
    revision bigint not null,
    fingerprint varchar not null
);
