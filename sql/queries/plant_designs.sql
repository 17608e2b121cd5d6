-- One row per alternative of treatment_design, with the plant's daily demand. A record with leap years has a mean year
-- of over 365 days, and no public table holds its length.
select treatment_design.*, demand_m3 / year_days as demand_m3_day
from treatment_design
join (
    select site, dataset, sum(days) as year_days from internal.months where band = 'uv' group by site, dataset
) using (site, dataset)
