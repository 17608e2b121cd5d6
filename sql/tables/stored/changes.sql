-- One row per removal, restore or undo. Each can be undone.
create table internal.changes (
    change_id bigint not null, -- Numbered together with the loads.
    command varchar not null, -- site remove, restore or undo.
    subject varchar not null, -- What it removed, restored or undid, in words.
    made_utc timestamp not null, -- When it was made.
    status varchar not null, -- active; undone; or expired, once what it took away is no longer kept.
    kept_sites varchar, -- As JSON, the facts that its sites had before it.
    removed_sites varchar[] not null, -- Those of them that it removed.
    kept_store varchar -- The folder that holds the store that it replaced.
);
