-- One row per site with loaded or estimated data: one of its datasets, and for how many of a year's 288 hours it has a temperature.
select site, dataset, coalesce(cell_count, 0) as cell_count
from (
    select site, min(dataset) as dataset
    from internal.datasets
    where derived_from is null and borrowed_from is null
    group by site
)
left join (select site, count(*) as cell_count from internal.usual_temperatures group by site) using (site)
order by site
