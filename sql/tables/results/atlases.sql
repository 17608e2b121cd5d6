-- One row per atlas. An atlas is stored whole or not at all, so one that is still being built has no row here.
create table atlases (
    atlas varchar not null,
    source varchar not null, -- The product that its sunlight comes from, such as era5, nasa_sse or stations.
    uses_stations boolean not null, -- Whether the warehouse's own stations went into it, alone or as a correction.
    resolution varchar not null, -- Of its input: subdaily, daily or monthly.
    cell_height_deg double not null, -- A cell's side from south to north.
    cell_width_deg double not null, -- A cell's side from west to east.
    cell_count bigint not null, -- Its cells with data.
    region_count integer not null, -- Its regions; 0 if it was built without.
    rule varchar, -- The rule of disinfection behind one_day_pct and two_day_pct; NULL if they were not computed.
    required_days_pct double, -- The share of days on which that rule must be met.
    turbidity_ntu double, -- Of the water in that rule.
    system varchar, -- The PV system behind specific_yield_kwh_kwp; NULL if that was not computed.
    plant varchar, -- The plant behind collector_area_m2 and cost_per_m3; NULL if they were not computed.
    currency varchar, -- Of cost_per_m3.
    uv_indicative_reason varchar, -- Why the UV figures are only indicative; NULL if they are not.
    disinfection_indicative_reason varchar, -- The same of the shares of days.
    plant_indicative_reason varchar, -- The same of the collector area.
    cost_indicative_reason varchar, -- The same of the cost.
    notes varchar[] not null, -- What was inferred, corrected or left out in building it.
    built_utc timestamp not null, -- When it was stored.
    uv_indicative_reason_code varchar,
    disinfection_indicative_reason_code varchar,
    plant_indicative_reason_code varchar,
    cost_indicative_reason_code varchar
);
