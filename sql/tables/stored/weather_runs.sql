-- One row per run of consecutive steps of weather, which is a view of this.
-- A list lacks the zeros that its run begins with, and is NULL if the run has no value of that variable.
create table internal.weather_runs (
    site varchar not null,
    dataset varchar not null,
    first_utc timestamp not null, -- The start of its first step.
    duration_s integer not null, -- The length of each step.
    step_count integer not null, -- How many steps it has.
    temp_air_c double[], -- By step.
    wind_speed_m_s double[], -- By step.
    relative_humidity_pct double[], -- By step.
    pressure_hpa double[], -- By step.
    precipitation_mm double[] -- By step.
);
