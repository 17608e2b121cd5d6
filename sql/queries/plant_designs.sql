-- One row per alternative of treatment_design, with the plant's mean daily demand. A record with leap years has a mean
-- year of over 365 days, and no public table holds its length. Before its first refresh, an upgraded warehouse has no
-- demands by month.
select treatment_design.*, demand_m3 / year_days as demand_m3_day, monthly_demands_m3_day
from treatment_design
join (
    select site, dataset, sum(days) as year_days from internal.months where band = 'uv' group by site, dataset
) using (site, dataset)
left join (
    select site, dataset, plant, design, list(demand_m3_day order by month) as monthly_demands_m3_day
    from internal.treatment_months
    where demand_m3_day is not null
    group by site, dataset, plant, design
) using (site, dataset, plant, design)
