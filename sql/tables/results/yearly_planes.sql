-- One row per dataset and band with a whole year: the report's map of tilt and azimuth, under the default sky model.
create table internal.yearly_planes (
    site varchar not null,
    dataset varchar not null,
    band varchar not null,
    irradiation_wh_m2_day double[] not null -- The year's mean at every fifth degree, by tilt (0 to 90) and then azimuth (0 to 355).
);
