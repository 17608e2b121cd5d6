-- One row per row of treatment_design: those of its figures that follow from treatment_capacity.
create table internal.treatment_alternatives (
    site varchar not null,
    dataset varchar not null,
    plant varchar not null,
    design varchar not null, -- How the collector is tilted.
    sizing varchar not null, -- How the volume is chosen.
    sort_order integer not null, -- Its place among the plant's alternatives.
    tilt_deg integer,
    reactor_m3 double, -- Water in one batch.
    collector_area_m2 double, -- Lit area.
    treatment_time_h double, -- Mean time of a batch.
    batches double not null,
    demand_m3 double not null, -- Water to be treated in a year.
    surplus_m3 double, -- Capacity less demand.
    swing_m3_day double, -- Daily capacity in the best month less that in the worst.
    deficit_month_count integer, -- Calendar months whose mean capacity is below their demand.
    peroxide_dosed_kg double, -- Pure H₂O₂ dosed into the water treated.
    peroxide_used_kg double -- The part of it that reacts before the target is reached.
);
