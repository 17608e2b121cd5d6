-- One row per dataset with a year of UV, plant, design, sizing and period: equations 12 to 14 of González-Rodríguez et
-- al. 2025. Volumes and batches are totals over the period.
create table treatment_capacity (
    site varchar not null,
    dataset varchar not null,
    plant varchar not null,
    design varchar not null, -- How the collector is tilted, as in treatment_design.
    sizing varchar not null, -- How the volume is chosen: annual_mean (the year's demand), worst_month (every month's), fixed (given) or least_cost (with that design).
    period varchar not null,
    tilt_deg integer, -- Tilt towards the equator, or as the plant's collector faces; NULL where it changes within the period.
    uv_wh_m2_day double not null, -- Mean daily UV on the collector.
    operating_h double not null, -- Hours of daylight within the plant's operating hours.
    treatment_time_h double, -- Mean time of a batch, without draining and refilling, or the mean residence time; NULL where none is finished.
    batches double not null,
    reactor_m3 double, -- Water in one batch; NULL where no volume can meet the demand.
    capacity_m3 double, -- Water that can be treated.
    demand_m3 double not null, -- Water to be treated.
    surplus_m3 double, -- Capacity less demand; a deficit is negative.
    peroxide_used_mmol_l double, -- Peroxide that a batch has used when it reaches the target; NULL for the process uv_energy.
    is_indicative boolean not null, -- True when the process's constants were not fitted to runs like this plant's, or the temperature is not the site's own.
    temperature_source varchar not null -- The datasets that the air temperature is from, joined by +; nearby:SITE for a near site's; formula; or assumed, for the setting; or unused, by the process uv_energy.
);
