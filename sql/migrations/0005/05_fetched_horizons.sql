create table internal.fetched_horizons (
    site varchar not null,
    latitude_deg double not null,
    longitude_deg double not null,
    azimuths_deg double[] not null,
    elevations_deg double[] not null
);
