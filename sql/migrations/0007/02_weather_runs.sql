-- The upgrade then packs the rows of weather into this, and puts a view in that table's place.
create table internal.weather_runs (
    site varchar not null,
    dataset varchar not null,
    first_utc timestamp not null,
    duration_s integer not null,
    step_count integer not null,
    temp_air_c double[],
    wind_speed_m_s double[],
    relative_humidity_pct double[],
    pressure_hpa double[],
    precipitation_mm double[]
);
