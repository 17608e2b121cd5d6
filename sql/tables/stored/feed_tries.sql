-- One row per site, provider's product and year that has been asked for.
create table internal.feed_tries (
    feed varchar not null,
    site varchar not null,
    product varchar not null, -- Which of the provider's series it is.
    year integer not null,
    idle_count integer not null, -- Requests in a row that moved no watermark.
    tried_utc timestamp not null, -- When it was last asked for.
    revised_utc timestamp -- When a reply last covered all of it that the provider may have revised.
);
