-- One row per dataset with sunlight and period: light on the horizontal, or the reason why there is no result.
create view resource_monthly as
select
    site,
    dataset,
    period,
    sum(weight * ghi_wh_m2_day) filter (has_result) as ghi_wh_m2_day,
    round(sum(weight * coverage_pct), 6) as coverage_pct,
    min(year_count) as year_count, -- Years averaged; the fewest among the period's months.
    string_agg(missing_reason, '; ' order by month) as missing_reason
from internal.period_months
join internal.months using (site, dataset, month)
group by site, dataset, period;
