with recommended as (
    select site, dataset, plant, design, reactor_m3 from treatment_design where is_recommended
)
select
    site, dataset, plant, year, batches,
    batches * reactor_m3 as capacity_m3,
    sum(demand_m3_day * day(last_day(make_date(year, month, 1))) order by month) as demand_m3
from internal.treatment_years
join recommended using (site, dataset, plant, design)
join internal.treatment_months using (site, dataset, plant, design)
group by site, dataset, plant, year, batches, reactor_m3
order by site, dataset, plant, year;
