-- One row per site with an estimated dataset: what that rests on, and the standard uncertainties that widen its ranges.
create table site_estimates (
    site varchar not null,
    dataset varchar not null,
    source varchar not null, -- As in estimate_scores.
    basis varchar not null, -- What it is estimated from and how far away, in words.
    atlas varchar, -- The atlas that it rests on; NULL for stations alone.
    station_count integer not null, -- Its stations, which estimate_stations lists.
    nearest_station varchar, -- The nearest of those sites.
    distance_km double not null, -- To that station, or else to the centre of the atlas's cell.
    error_pct double not null, -- Of the year's GHI.
    monthly_error_pct double not null, -- Of one month's GHI.
    tilt_error_deg double not null, -- Of the best tilt; indicative.
    buffer_error_pct double not null, -- Of a plant's buffer; indicative.
    year_count double not null, -- The years that its stations' means stand for; an atlas counts as one.
    is_scored boolean not null -- True where the errors come from estimate_scores; false where they are the indicative settings.
);
