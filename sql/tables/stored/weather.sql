-- One row per dataset and interval: weather as the files gave it, in UTC and standard units.
create table weather (
    site varchar not null,
    dataset varchar not null,
    start_utc timestamp not null,
    duration_s integer not null,
    temp_air_c double, -- Air temperature.
    wind_speed_m_s double, -- Wind speed, at the height that the source used.
    relative_humidity_pct double, -- Water vapour pressure, as a percentage of saturation.
    pressure_hpa double, -- Air pressure at the station's height.
    precipitation_mm double -- Precipitation, total over the interval.
);
