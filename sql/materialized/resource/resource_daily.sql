with sums as (
    select
        site, dataset, band, date,
        sum(day_share::double) as coverage,
        sum(ghi_w_m2::double * duration_s) / 3600 as horizontal,
        sum(poa_w_m2 * duration_s) / 3600 as tilted,
        case when count(uva_w_m2) = count(*) then sum(uva_w_m2::double * duration_s) / 3600 end as uva
    from optimum_series
    -- A month's mean says nothing about any one of its days.
    semi join (from internal.datasets where step != 'monthly') using (site, dataset)
    group by site, dataset, band, date
    having bool_or(is_observed or day_share > 0)
),
days as (
    select *, _is_whole_day(coverage) as is_whole, 100 * least(round(coverage, 5), 1) as covered_pct from sums
)
select
    site, dataset, date,
    any_value(horizontal) filter (is_whole and band = 'broadband') as ghi_wh_m2_day,
    any_value(tilted) filter (is_whole and band = 'broadband') as poa_wh_m2_day,
    any_value(uva) filter (is_whole and band = 'uv') as uva_wh_m2_day,
    any_value(horizontal) filter (is_whole and band = 'uv') as uv_wh_m2_day,
    any_value(tilted) filter (is_whole and band = 'uv') as uv_poa_wh_m2_day,
    arg_min(covered_pct, band) as coverage_pct,
    any_value(covered_pct) filter (band = 'uv') as uv_coverage_pct
from days
group by site, dataset, date
order by site, dataset, date;
