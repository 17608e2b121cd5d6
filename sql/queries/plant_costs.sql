-- One row per site and plant with a recommended design: its cost, and the range of that. The example is left out where
-- a site has a plant of its own.
with designs as (
    select treatment_design.*
    from treatment_design
    semi join (from primary_datasets where band = 'uv') using (site, dataset)
    qualify plant != 'paracetamol' or count(distinct plant) over (partition by site) = 1
)
select
    site, plant, currency, cost_per_m3, capital_cost, yearly_cost, land_m2, value, low, high,
    is_indicative or is_uv_indicative or cost_indicative_reason is not null as is_indicative
from designs
left join (
    select site, dataset, name as plant, value, low, high from result_ranges where quantity = 'cost_per_m3'
) using (site, dataset, plant)
where is_recommended and cost_per_m3 is not null
order by plant, cost_per_m3, site
