-- One row per dataset, band, sky model, facing and period with a result: the best fixed, single plane, under the site's
-- horizon if it has one.
create table optimum_orientation (
    site varchar not null,
    dataset varchar not null,
    band varchar not null,
    sky_model varchar not null,
    facing varchar not null,
    period varchar not null,
    tilt_deg integer,
    azimuth_deg integer,
    irradiation_wh_m2_day double not null,
    horizontal_wh_m2_day double not null, -- Mean daily irradiation at tilt 0 under the same sky model.
    gain_pct double, -- Gain over a flat plane, as a percentage of what the same sky model gives that flat plane.
    tilt_low_deg integer, -- Lowest tilt within 1 % of the best, at the best azimuth.
    tilt_high_deg integer, -- Highest tilt within 1 % of the best, at the best azimuth.
    azimuth_low_deg integer, -- Where the azimuths within 1 % of the best begin, going clockwise at the best tilt.
    azimuth_high_deg integer, -- Where they end: below azimuth_low_deg if they pass north. 0 to 360 means any azimuth.
    coverage_pct double not null, -- Extraterrestrial irradiation in intervals with usable data, as a percentage of all of it in the months used.
    tilt_per_10_min_deg integer, -- The most that a clock error of 10 minutes would move the tilt of a free optimum; for sub-daily data under the default sky model.
    azimuth_per_10_min_deg integer -- The most that a clock error of 10 minutes would turn a free optimum; for sub-daily data under the default sky model.
);
