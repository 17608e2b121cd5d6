-- One row: which version of the warehouse this is.
create table warehouse_info (
    format_version integer not null, -- Number of the last migration applied.
    revision bigint not null, -- Rises with every change; each published snapshot has its own.
    changed_utc timestamp not null, -- When the last change was made.
    views_hash varchar -- Identifies the definitions that the views were made from.
);
