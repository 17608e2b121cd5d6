-- One row per dataset with a whole year, band, collector with a range of tilts, number of adjustments and date: when to
-- set which tilt, within the collector's limits and with its rows, its cover and the horizon. The azimuth stays the same
-- all year. The method is that of retilt_schedule.
create table collector_retilt_schedule (
    site varchar not null,
    dataset varchar not null,
    band varchar not null,
    collector varchar not null, -- The collector's name in tilthouse.toml.
    adjustments integer not null, -- How many are allowed in a year: 2, 3, 4 or 12.
    start_date date not null, -- The day on which the tilt is set, in 2001.
    days integer not null, -- How long it stays.
    tilt_deg integer not null,
    azimuth_deg integer not null,
    irradiation_wh_m2_day double not null, -- Mean daily irradiation over the year, under the cover and over the width of a row.
    gain_over_fixed_pct double not null, -- Gain over the collector's best fixed plane, as a percentage of its irradiation.
    gain_over_seasons_pct double not null -- Gain over its best tilts for the four calendar seasons, as a percentage of their irradiation.
);
