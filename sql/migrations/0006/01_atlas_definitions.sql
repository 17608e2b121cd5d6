create table internal.atlas_definitions (
    atlas varchar not null,
    definition varchar not null,
    fingerprints varchar not null
);
