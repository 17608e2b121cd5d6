with sums as (
    select
        site, dataset, band, date,
        sum(ghi_w_m2::double * duration_s) / 3600 as horizontal,
        if(count(uva_w_m2) = count(ghi_w_m2), sum(uva_w_m2::double * duration_s) / 3600, null) as uva,
        sum(poa_w_m2 * duration_s) / 3600 as poa,
        least(round(sum(day_share), 5), 1) as coverage
    from optimum_series
    -- A month's mean says nothing about any one of its days.
    semi join (select site, dataset from internal.datasets where step != 'monthly') using (site, dataset)
    where site = $site
    group by site, dataset, band, date
),
days as (
    select *, if(coverage >= 0.9, 1 / coverage, null) as to_whole_day from sums where horizontal is not null
)
select
    site, dataset, date,
    max(horizontal * to_whole_day) filter (band = 'broadband') as ghi_wh_m2_day,
    max(poa * to_whole_day) filter (band = 'broadband') as poa_wh_m2_day,
    max(uva * to_whole_day) filter (band = 'uv') as uva_wh_m2_day,
    max(horizontal * to_whole_day) filter (band = 'uv') as uv_wh_m2_day,
    max(poa * to_whole_day) filter (band = 'uv') as uv_poa_wh_m2_day,
    100 * arg_min(coverage, band) as coverage_pct,
    100 * max(coverage) filter (band = 'uv') as uv_coverage_pct
from days
group by site, dataset, date
order by dataset, date;
