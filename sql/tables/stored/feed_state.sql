-- One row per feed and site that it has run for; a folder or URL also has one without a site.
create table internal.feed_state (
    feed varchar not null,
    site varchar,
    last_attempt_utc timestamp not null, -- When it last ran.
    last_success_utc timestamp, -- When it last ran without an error.
    newest_utc timestamp, -- End of the newest irradiation that it has brought; without any, of the newest value.
    has_light boolean not null, -- True once it has brought irradiation.
    stale_reason varchar -- Why its last run left it stale; NULL if it did not.
);
