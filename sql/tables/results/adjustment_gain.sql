-- One row per dataset with a whole year, band, sky model, facing and schedule: what each way of tilting collects.
create table adjustment_gain (
    site varchar not null,
    dataset varchar not null,
    band varchar not null,
    sky_model varchar not null,
    facing varchar not null,
    schedule varchar not null, -- horizontal; latitude (that tilt, rounded, towards the equator); the annual, seasonal or monthly optimum; or a tracker, single_axis or two_axis, which is the same for either facing.
    irradiation_wh_m2_day double not null, -- Mean daily irradiation over the year.
    gain_pct double -- Gain over a flat plane, as a percentage of what the same sky model gives that flat plane.
);
