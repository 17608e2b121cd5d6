-- One row per site whose altitude came from a provider.
create table internal.feed_altitudes (
    feed varchar not null,
    site varchar not null
);
