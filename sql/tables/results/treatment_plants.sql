-- One row per dataset with a year of UV and plant: its settings, and what holds for all its designs.
create table internal.treatment_plants (
    site varchar not null,
    dataset varchar not null,
    plant varchar not null,
    demand_m3_day double not null, -- Water to be treated on the mean day; internal.treatment_months has each month.
    given_reactor_m3 double, -- The volume that the plant's settings give.
    turnaround_h double not null, -- Time allowed to drain and refill between batches.
    lit_area_m2_m3 double not null, -- Collector area per m³ of reactor.
    peroxide_kg_m3 double not null, -- The dose of pure H₂O₂.
    peroxide_mmol_l double not null, -- The same dose.
    azimuth_deg integer, -- NULL on a tracker.
    reachable_mineralisation_pct double, -- Carbon that the dose can remove in the site's strong sun.
    is_dose_short boolean not null, -- True when the peroxide runs out before the target.
    temp_water_c double[], -- For each month, the mean over its operating hours; NULL where it has none.
    frost_pct double not null, -- Operating hours with the water below 0 °C, as a percentage of those in months with demand.
    off_season_frost_pct double, -- The same in the other months.
    warming_c double[], -- For each month, how far the water is above the air in operating hours.
    cooling_pct double, -- Operating hours in which the water must be cooled to max_temp_c, as a percentage of those in months with demand.
    off_season_cooling_pct double, -- The same in the other months.
    range_warning varchar, -- For a plant without a reactor whose depth or iron is outside its model's range.
    indicative_reason varchar,
    temperature_sources varchar[] not null -- For each period in its sort order, where the air temperature is from.
);
