-- One row per site, provider's product and year in which a variable lacks a day or more before its watermark.
create table internal.feed_gaps (
    feed varchar not null,
    site varchar not null,
    product varchar not null, -- Which of the provider's series it is.
    year integer not null,
    gap_utc timestamp not null, -- Start of the year's first gap.
    idle_count integer not null, -- Requests in a row that left it open.
    tried_utc timestamp not null -- When it was last asked for.
);
