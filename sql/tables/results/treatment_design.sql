-- One row per dataset with a year of UV, plant, design and sizing: an alternative to build. Totals are for a year.
create table treatment_design (
    site varchar not null,
    dataset varchar not null,
    plant varchar not null,
    design varchar not null, -- How the collector is tilted: horizontal, latitude, annual, winter, worst_month, seasonal, monthly or smallest_reactor.
    sizing varchar not null, -- How the volume is chosen: annual_mean (the year's demand), worst_month (every month's) or fixed (given).
    is_recommended boolean not null, -- True for at most one alternative of a plant and dataset, by the rule in docs/treatment.md.
    tilt_deg integer, -- Tilt towards azimuth_deg; NULL where it changes through the year.
    azimuth_deg integer not null,
    reactor_m3 double, -- Water in one batch; NULL where no volume can meet the demand.
    collector_area_m2 double, -- Lit area.
    buffer_m3 double, -- The most untreated water that piles up, day by day; NULL where the year as a whole is in deficit.
    one_year_buffer_m3 double, -- The most that piles up within any 365 days. A larger buffer_m3 carries dull years into bright ones.
    observed_days integer not null, -- Days behind the buffer that are at least 90 % covered; the rest are completed or drawn. 0 for monthly means.
    treatment_time_h double, -- Mean time of a batch, without draining and refilling; NULL where none is finished.
    turnaround_h double not null, -- Time allowed to drain and refill between batches.
    batches double not null,
    demand_m3 double not null, -- Water to be treated.
    surplus_m3 double, -- Capacity less demand; a deficit is negative.
    swing_m3_day double, -- Daily capacity in the best month less that in the worst.
    deficit_month_count integer, -- Calendar months whose mean capacity is below their demand.
    short_months_pct double, -- Months of the daily record whose capacity is below their demand, as a percentage of all its months.
    peroxide_dosed_kg double, -- Pure H₂O₂ dosed into the water treated; NULL for the process uv_energy.
    peroxide_used_kg double, -- The part of it that reacts before the target is reached.
    reachable_mineralisation_pct double, -- Carbon that the dose can remove in the site's strong sun, as a percentage of the initial TOC.
    frost_pct double not null, -- Operating hours with the air below 0 °C, as a percentage of all; the water is then taken to be at 0 °C.
    verdict varchar not null, -- Whether and how it meets the demand, in words.
    process varchar not null, -- photo_fenton or uv_energy.
    parameters varchar, -- The parameter set; NULL where the plant gives its own UV energy.
    is_indicative boolean not null, -- True when the process's constants were not fitted to runs like this plant's, or the temperature is not the site's own.
    indicative_reason varchar,
    temperature_source varchar not null, -- The datasets that the air temperature is from, joined by +; nearby:SITE for a near site's; formula; or assumed, for the setting; or unused, by the process uv_energy.
    uv_source varchar not null, -- Where the UV came from: supplied, scaled_uva, scaled_295_385, calibrated or modelled.
    is_uv_indicative boolean not null, -- True when the UV itself is indicative; see result_inputs.
    collector varchar -- The collector whose limits, rows and cover it has.
);
