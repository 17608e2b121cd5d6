with recommended as (
    select site, dataset, plant, design, reactor_m3 from treatment_design where is_recommended
)
select
    site, dataset, plant, year, batches,
    batches * reactor_m3 as capacity_m3,
    demand_m3_day * dayofyear(make_date(year, 12, 31)) as demand_m3
from internal.treatment_years
join recommended using (site, dataset, plant, design)
join internal.treatment_plants using (site, dataset, plant)
order by site, dataset, plant, year;
