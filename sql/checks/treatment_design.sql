-- The key is unique, and never NULL.
from grain_violations('treatment_design', 'site, dataset, plant, design, sizing');

-- At most one alternative is recommended, and it has a volume.
select site, dataset, plant from treatment_design
where is_recommended
group by all having count(*) > 1 or count(reactor_m3) = 0;

-- Its totals are the year's of treatment_capacity.
from treatment_design as designs
left join (from treatment_capacity where period = 'year') as totals using (site, dataset, plant, design, sizing)
where differs(designs.batches, totals.batches) or differs(designs.reactor_m3, totals.reactor_m3)
    or differs(designs.demand_m3, totals.demand_m3) or differs(designs.surplus_m3, totals.surplus_m3)
    or differs(designs.treatment_time_h, totals.treatment_time_h) or differs(designs.tilt_deg, totals.tilt_deg);

-- The collector's area goes with the volume, and no more peroxide reacts than is dosed.
from treatment_design
join internal.treatment_plants using (site, dataset, plant)
where differs(collector_area_m2, reactor_m3 * lit_area_m2_m3) or exceeds(peroxide_used_kg, peroxide_dosed_kg);

-- A year in deficit has no buffer, one year's buffer is at most the record's, and the worst month's size leaves no
-- deficit.
from treatment_design
where (surplus_m3 < 0 and buffer_m3 is not null) or exceeds(one_year_buffer_m3, buffer_m3)
    or (sizing = 'worst_month' and deficit_month_count > 0);

-- An indicative design gives its reason.
from treatment_design where is_indicative != (indicative_reason is not null);

-- What meets the demand has a cost, and nothing else has.
from treatment_design where (cost_per_m3 is null) != (buffer_m3 is null) or exceeds(collector_area_m2, land_m2);

-- With the user's prices, the least cost is recommended.
from treatment_design where has_own_prices and is_recommended != (design = 'least_cost');

-- No alternative with its tilts costs less, where the volume is free.
from (from treatment_design where sizing = 'least_cost') as cheapest
join treatment_design as other using (site, dataset, plant, tilt_deg)
where exceeds(cheapest.cost_per_m3, other.cost_per_m3, tolerance := 5e-3);
