with days as (
    select *, _is_whole_day(coverage) as is_whole, 100 * least(round(coverage, 5), 1) as covered_pct
    from internal.day_sums
)
select
    site, dataset, date,
    round(any_value(horizontal) filter (is_whole and band = 'broadband'), 3) as ghi_wh_m2_day,
    round(any_value(tilted) filter (is_whole and band = 'broadband'), 3) as poa_wh_m2_day,
    round(any_value(uva) filter (is_whole and band = 'uv'), 4) as uva_wh_m2_day,
    round(any_value(horizontal) filter (is_whole and band = 'uv'), 4) as uv_wh_m2_day,
    round(any_value(tilted) filter (is_whole and band = 'uv'), 4) as uv_poa_wh_m2_day,
    arg_min(covered_pct, band) as coverage_pct,
    any_value(covered_pct) filter (band = 'uv') as uv_coverage_pct
from days
group by site, dataset, date
order by site, dataset, date;
