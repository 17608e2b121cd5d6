-- One row per dataset with irradiance, band and period: the months rolled up.
create view internal.period_irradiation as
select
    site,
    dataset,
    band,
    period,
    sum(weight * horizontal_wh_m2_day) filter (has_result) as horizontal_wh_m2_day,
    case when count(uva_wh_m2_day) = count(*) then sum(weight * uva_wh_m2_day) end as uva_wh_m2_day,
    string_agg(distinct light_source, '+' order by light_source) filter (has_result) as light_source,
    round(sum(weight * coverage_pct), 6) as coverage_pct,
    min(year_count) as year_count, -- Years averaged; the fewest among the period's months.
    string_agg(missing_reason, '; ' order by month) as missing_reason,
    string_agg(distinct missing_reason_code, ',' order by missing_reason_code) as missing_reason_code
from internal.period_months
join internal.months using (site, dataset, band, month)
group by site, dataset, band, period;
