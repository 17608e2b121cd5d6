-- One row per site, provider's product, year and variable with real values.
create table internal.feed_marks (
    feed varchar not null,
    site varchar not null,
    product varchar not null, -- Which of the provider's series it is.
    year integer not null,
    dataset varchar not null,
    variable varchar not null, -- The column that was written.
    watermark_utc timestamp not null -- End of the last real value; fill values and forecasts do not move it.
);
