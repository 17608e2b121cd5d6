-- One row per site and treatment plant: a year of its recommended design, from the primary dataset for UV. The built-in
-- example is left out once the warehouse has a plant of your own.
create view bi.water as
with inputs as (
    select site, dataset, is_estimated, indicative_reason as uv_reason from internal.primary_inputs where band = 'uv'
),
plants as (
    select *, plant = 'paracetamol' as is_example
    from treatment_design
    join inputs using (site, dataset)
    qualify 1 = row_number() over (partition by site, plant order by not is_recommended, design, sizing)
),
ranges as (
    select
        site, dataset, name as plant,
        max(low) filter (quantity = 'collector_area_m2') as collector_area_range_low_m2,
        max(high) filter (quantity = 'collector_area_m2') as collector_area_range_high_m2,
        max(low) filter (quantity = 'buffer_m3') as buffer_range_low_m3,
        max(high) filter (quantity = 'buffer_m3') as buffer_range_high_m3,
        max(low) filter (quantity = 'cost_per_m3') as cost_range_low_per_m3,
        max(high) filter (quantity = 'cost_per_m3') as cost_range_high_per_m3
    from result_ranges
    group by site, dataset, name
)
select
    site, plant,
    dataset as uv_dataset, -- The primary dataset for UV.
    is_example, -- True for the built-in example.
    plants.process,
    plants.is_recommended as has_design, -- False where no design is recommended. The verdict says why, and the design's columns are NULL.
    plants.verdict,
    plants.demand_m3, -- Water to be treated in a year.
    chosen.design,
    chosen.sizing,
    chosen.tilt_deg,
    chosen.azimuth_deg,
    chosen.demand_m3 + chosen.surplus_m3 as capacity_m3, -- Water that can be treated in a year.
    chosen.deficit_month_count,
    chosen.reactor_m3,
    chosen.collector_area_m2,
    collector_area_range_low_m2, -- The low end of its 90 % range.
    collector_area_range_high_m2, -- Its high end.
    chosen.buffer_m3,
    buffer_range_low_m3, -- The low end of its 90 % range.
    buffer_range_high_m3, -- Its high end; NULL where a given reactor may be too small.
    chosen.land_m2,
    chosen.capital_cost,
    chosen.yearly_cost,
    chosen.cost_per_m3,
    cost_range_low_per_m3, -- The low end of its 90 % range, which leaves out the error of the prices.
    cost_range_high_per_m3, -- Its high end; NULL where a given reactor may be too small.
    chosen.currency,
    chosen.cost_indicative_reason,
    plants.is_indicative or plants.is_uv_indicative as is_indicative, -- True when the process's constants, the temperature or the UV are indicative.
    coalesce(plants.indicative_reason, uv_reason) as indicative_reason,
    is_estimated
from plants
left join (select * from treatment_design where is_recommended) as chosen using (site, dataset, plant)
left join ranges using (site, dataset, plant)
where not is_example or (select bool_and(is_example) from plants);
