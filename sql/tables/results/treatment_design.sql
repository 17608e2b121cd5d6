-- One row per dataset with a year of UV, plant, design and sizing: an alternative to build. Totals are for a year.
create table treatment_design (
    site varchar not null,
    dataset varchar not null,
    plant varchar not null,
    design varchar not null, -- How the collector is tilted: horizontal, latitude, annual, winter, worst_month, seasonal, monthly, smallest_reactor, given (the plant's own tilt), tracker or least_cost.
    sizing varchar not null, -- How the volume is chosen: annual_mean (the year's demand), worst_month (every month's), fixed (given) or least_cost (with that design).
    is_recommended boolean not null, -- True for at most one alternative of a plant and dataset, by the rule in docs/treatment.md.
    tilt_deg integer, -- Tilt towards azimuth_deg; NULL where it changes through the year, or on a tracker.
    azimuth_deg integer, -- The direction that it faces, clockwise from north; NULL on a tracker.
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
    short_months_pct double, -- Months of the daily record whose capacity is below their demand, as a percentage of its months with demand.
    peroxide_dosed_kg double, -- Pure H₂O₂ dosed into the water treated; NULL for the process uv_energy.
    peroxide_used_kg double, -- The part of it that reacts before the target is reached.
    reachable_mineralisation_pct double, -- Carbon that the dose can remove in the site's strong sun, as a percentage of the initial TOC.
    frost_pct double not null, -- Operating hours with the water below 0 °C, as a percentage of those in months with demand; the water is then taken to be at 0 °C.
    verdict varchar not null, -- Whether and how it meets the demand, in words.
    process varchar not null, -- photo_fenton, uv_energy or first_order.
    parameters varchar, -- The parameter set; NULL where the plant gives its own UV energy.
    is_indicative boolean not null, -- True when the process's constants were not fitted to runs like this plant's, or the temperature is not the site's own.
    indicative_reason varchar,
    temperature_source varchar not null, -- The datasets that the air temperature is from, joined by +; nearby:SITE for a near site's; formula; or assumed, for the setting; or unused, by the process uv_energy.
    uv_source varchar not null, -- Where the UV came from: supplied, scaled_uva, scaled_295_385, calibrated or modelled.
    is_uv_indicative boolean not null, -- True when the UV itself is indicative; see result_inputs.
    collector varchar, -- The collector whose limits, rows and cover it has.
    cooling_pct double, -- Operating hours in which the water must be cooled to max_temp_c, as a percentage of those in months with demand.
    flow varchar, -- batch or continuous. In continuous flow, a batch is one reactor volume and its time the residence time.
    land_m2 double, -- Ground under the collectors and between their rows.
    capital_cost double, -- Paid once; NULL where the alternative does not meet the demand, as are the other costs.
    yearly_cost double, -- Running costs, without repayment of the capital.
    cost_per_m3 double, -- Levelised cost: the capital's annuity plus yearly_cost, over demand_m3.
    currency varchar, -- That of the settings' prices.
    has_own_prices boolean, -- True when the user has given a price that this plant's cost depends on; least_cost is then recommended.
    placeholder_cost_pct double, -- The part of cost_per_m3 that rests on placeholder prices.
    cost_indicative_reason varchar, -- Why the prices make the cost indicative; NULL where all are the user's. See also is_indicative.
    verdict_code varchar,
    indicative_reason_code varchar,
    cost_indicative_reason_code varchar
);
