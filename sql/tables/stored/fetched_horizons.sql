-- One row per site whose horizon was fetched from PVGIS before it moved. It applies while the site is near that place.
create table internal.fetched_horizons (
    site varchar not null,
    latitude_deg double not null, -- Latitude of the place that it was fetched for.
    longitude_deg double not null, -- Longitude of that place.
    azimuths_deg double[] not null, -- The horizon's directions.
    elevations_deg double[] not null -- Its heights.
);
