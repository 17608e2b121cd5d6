-- One row per dataset with a year of UV, plant, design and calendar month: its mean day.
create table internal.treatment_months (
    site varchar not null,
    dataset varchar not null,
    plant varchar not null,
    design varchar not null, -- How the collector is tilted.
    design_order integer not null, -- The design's place in lists; of equal designs, the last is recommended.
    chosen_reactor_m3 double, -- The volume that the design least_cost has found; NULL for the others.
    month integer not null,
    days double not null, -- Mean length of the month.
    demand_m3_day double, -- Water to be treated each day.
    tilt_deg integer, -- NULL on a tracker.
    uv_wh_m2_day double not null, -- Mean daily UV on the collector.
    operating_h_day double not null, -- Hours of daylight within the plant's operating hours.
    delivered_uv_wh_m2_day double, -- The part of the UV that reaches the water.
    turnaround_h_day double, -- Operating hours spent in draining and refilling.
    batches_day double not null, -- Reactor volumes treated in a day.
    peroxide_used_mmol_l double not null -- Peroxide that a batch uses; 0 where none is finished.
);
