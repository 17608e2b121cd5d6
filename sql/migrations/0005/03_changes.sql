create table internal.changes (
    change_id bigint not null,
    command varchar not null,
    subject varchar not null,
    made_utc timestamp not null,
    status varchar not null,
    kept_sites varchar,
    removed_sites varchar[] not null,
    kept_store varchar
);
