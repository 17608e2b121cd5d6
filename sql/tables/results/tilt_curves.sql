-- One row per dataset, band, month with a result and every thirtieth azimuth, under the default sky model.
create table internal.tilt_curves (
    site varchar not null,
    dataset varchar not null,
    band varchar not null,
    month integer not null,
    azimuth_deg integer not null,
    irradiation_wh_m2_day float[] not null -- Mean daily irradiation at tilts 0 to 90.
);
