-- One row per dataset with a year of UV and plant: its settings, and what holds for all its designs.
create table internal.treatment_plants (
    site varchar not null,
    dataset varchar not null,
    plant varchar not null,
    demand_m3_day double not null, -- Water to be treated each day.
    given_reactor_m3 double, -- The volume that the plant's settings give.
    turnaround_h double not null, -- Time allowed to drain and refill between batches.
    lit_area_m2_m3 double not null, -- Collector area per m³ of reactor.
    peroxide_kg_m3 double not null, -- The dose of pure H₂O₂.
    peroxide_mmol_l double not null, -- The same dose.
    azimuth_deg integer not null,
    reachable_mineralisation_pct double, -- Carbon that the dose can remove in the site's strong sun.
    is_dose_short boolean not null, -- True when the peroxide runs out before the target.
    temp_water_c double[], -- For each month, the mean over its operating hours; NULL where it has none.
    frost_pct double not null, -- Operating hours with the air below 0 °C, as a percentage of all.
    indicative_reason varchar,
    temperature_sources varchar[] not null -- For each period in its sort order, where the air temperature is from.
);
