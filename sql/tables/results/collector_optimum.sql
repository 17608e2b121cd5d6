-- One row per dataset, band, collector and period: its best allowed plane, and what each constraint costs. Constraints
-- are added in the order of the columns, and the best plane is found anew after each, so the losses add up.
create table collector_optimum (
    site varchar not null,
    dataset varchar not null,
    band varchar not null,
    collector varchar not null, -- The collector's name in tilthouse.toml.
    period varchar not null,
    sky_model varchar not null,
    tilt_deg integer,
    azimuth_deg integer,
    irradiation_wh_m2_day double not null, -- Mean daily irradiation under the cover, over the width of a row.
    tilt_low_deg integer, -- Lowest tilt within 1 % of the best, at the best azimuth.
    tilt_high_deg integer, -- Highest tilt within 1 % of the best, at the best azimuth.
    azimuth_low_deg integer, -- Where the azimuths within 1 % of the best begin, going clockwise at the best tilt.
    azimuth_high_deg integer, -- Where they end: below azimuth_low_deg if they pass north. 0 to 360 means any azimuth.
    open_tilt_deg integer, -- Best tilt of a bare, single plane without the horizon.
    open_azimuth_deg integer, -- Its best azimuth.
    open_wh_m2_day double not null, -- Its mean daily irradiation.
    horizon_loss_pct double, -- Irradiation that the horizon costs the best plane, as a percentage of open_wh_m2_day.
    azimuth_limit_loss_pct double, -- What the limits on azimuth cost, as a percentage of open_wh_m2_day.
    tilt_limit_loss_pct double, -- What the limits on tilt cost, as a percentage of open_wh_m2_day.
    rows_loss_pct double, -- What the other rows cost, as a percentage of open_wh_m2_day.
    cover_loss_pct double, -- What the cover reflects beyond its loss at normal incidence, as a percentage of open_wh_m2_day.
    total_loss_pct double -- All five together, as a percentage of open_wh_m2_day.
);
