-- One row per dataset, band, facing and complete year: that year's best fixed plane, under the default sky model. A
-- year is complete when it is real, every month is usable, and it is at least 90 % covered.
create table yearly_optimum (
    site varchar not null,
    dataset varchar not null,
    band varchar not null,
    facing varchar not null,
    year integer not null, -- The solar year.
    tilt_deg integer not null,
    azimuth_deg integer not null,
    irradiation_wh_m2_day double not null,
    horizontal_wh_m2_day double not null, -- Mean daily irradiation on the horizontal.
    long_term_plane_wh_m2_day double not null, -- The year's mean daily irradiation on the whole record's best plane.
    coverage_pct double not null -- The mean of its months' coverage, each as a percentage of the month's extraterrestrial irradiation.
);
