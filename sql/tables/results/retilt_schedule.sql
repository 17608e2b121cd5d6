-- One row per dataset with a whole year, band, facing, number of adjustments and date: when to set which tilt, under
-- the default sky model. Dates and tilts are fitted to the smooth climate. An adjustment that would gain nothing has no
-- row. The last three columns are for the whole year, and come from days that the fit has not seen.
create table retilt_schedule (
    site varchar not null,
    dataset varchar not null,
    band varchar not null,
    facing varchar not null, -- equator (every tilt is towards it) or north_south (towards the pole too, which pays in the tropics).
    adjustments integer not null, -- How many are allowed in a year: 2, 3, 4 or 12.
    start_date date not null, -- The day on which the tilt is set, in 2001.
    days integer not null, -- How long it stays.
    tilt_deg integer not null,
    azimuth_deg integer not null,
    irradiation_wh_m2_day double not null, -- Mean daily irradiation over the year.
    gain_over_fixed_pct double not null, -- Gain over the best fixed plane of that facing, as a percentage of its irradiation.
    gain_over_seasons_pct double not null -- Gain over the best tilts for the four calendar seasons, as a percentage of their irradiation.
);
