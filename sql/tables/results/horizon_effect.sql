-- One row per dataset that a horizon is applied to, band, facing and period: the optimum beside that of an open sky,
-- under the default sky model. A dataset that includes terrain shading has none.
create table horizon_effect (
    site varchar not null,
    dataset varchar not null,
    band varchar not null,
    facing varchar not null,
    period varchar not null,
    tilt_deg integer,
    azimuth_deg integer,
    irradiation_wh_m2_day double not null,
    open_tilt_deg integer, -- Best tilt of a bare, single plane without the horizon.
    open_azimuth_deg integer, -- Its best azimuth.
    open_wh_m2_day double not null, -- Its mean daily irradiation.
    open_horizontal_wh_m2_day double not null, -- Mean daily irradiation at tilt 0 without the horizon.
    horizon_loss_pct double -- Irradiation that the horizon costs the best plane, as a percentage of open_wh_m2_day.
);
