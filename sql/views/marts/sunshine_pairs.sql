-- One row per dataset with sunshine hours: whether it was scored against radiation, and what it gave.
create view sunshine_pairs as
with nearest as (
    select site, reference_site, distance_km
    from internal.sunshine_neighbours
    qualify 1 = row_number() over (partition by site order by distance_km, reference_site != site, reference_site)
),
scored as (
    select distinct site, dataset, reference_site, distance_km from sunshine_scores
),
derived as (
    select site, derived_from as dataset, dataset as derived_dataset, source from internal.datasets
)
select
    site,
    dataset,
    scored.site is not null as is_paired, -- True when it has rows in sunshine_scores.
    coalesce(scored.reference_site, nearest.reference_site) as reference_site, -- The site that it was scored against, else the nearest with radiation.
    coalesce(scored.distance_km, nearest.distance_km) as distance_km,
    day_count,
    impossible_day_count,
    derived_dataset, -- The dataset of irradiation derived from it, at a site without a year of radiation.
    replace(derived.source, 'sunshine_', '') as model -- The model that derived it.
from internal.sunshine_datasets
left join scored using (site, dataset)
left join nearest using (site)
left join derived using (site, dataset);
