with days as (
    select
        site, dataset, date,
        sum(ghi_w_m2::double * duration_s) / 3600 as ghi_wh_m2,
        sum(poa_w_m2 * duration_s) / 3600 as poa_wh_m2,
        least(round(sum(day_share), 5), 1) as coverage
    from optimum_series
    -- A month's mean says nothing about any one of its days.
    semi join (select site, dataset from internal.datasets where step != 'monthly') using (site, dataset)
    where site = $site
    group by site, dataset, date
)
select
    site, dataset, date,
    case when coverage >= 0.9 then ghi_wh_m2 / coverage end as ghi_wh_m2_day,
    case when coverage >= 0.9 then poa_wh_m2 / coverage end as poa_wh_m2_day,
    100 * coverage as coverage_pct
from days
where ghi_wh_m2 is not null
order by dataset, date;
