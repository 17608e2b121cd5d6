-- One row per atlas: what it is built from, so that a refresh can build it again.
create table internal.atlas_definitions (
    atlas varchar not null,
    definition varchar not null, -- The files and options of `atlas build`, as JSON.
    fingerprints varchar not null -- Identify the files, stations, settings and version behind its rows, as JSON.
);
