with stored as (
    select site, dataset, start_utc, duration_s, 'radiation' as kind, coalesce(*columns('_w_m2$|_h$')) as any_number
    from radiation
    union all
    select site, dataset, start_utc, duration_s, 'weather', coalesce(*columns(* exclude (site, dataset, start_utc, duration_s)))
    from weather
    union all
    select site, dataset, start_utc, duration_s, 'aerosol', coalesce(*columns(* exclude (site, dataset, start_utc, duration_s)))
    from aerosol
    union all
    select site, dataset, start_utc, duration_s, 'system', coalesce(*columns(* exclude (site, dataset, start_utc, duration_s)))
    from internal.measurements
    union all
    select site, dataset, start_utc, 0, 'duplicate', null
    from internal.duplicates
    where is_withdrawn is not true
),
by_day as (
    select
        site, dataset, kind,
        (start_utc + to_seconds(duration_s / 2 + solar_offset_s))::date as date,
        count(*) as row_count,
        sum(duration_s * (any_number is not null)::integer) as timed_s
    from stored
    join sites using (site)
    group by site, dataset, kind, date
),
by_kind as (
    select
        site, dataset, kind,
        case when is_typical_year then 2001 else year(date) end as year,
        month(date) as month,
        sum(row_count)::bigint as row_count,
        sum(timed_s) / 864 / day(last_day(any_value(date))) as timed_pct
    from by_day
    join internal.datasets using (site, dataset)
    group by site, dataset, kind, year, month
),
months as (
    select
        site, dataset, year, month,
        coalesce(max(row_count) filter (kind != 'duplicate'), 0) as row_count,
        coalesce(max(row_count) filter (kind = 'duplicate'), 0) as duplicate_count,
        least(max(timed_pct), 100) as timed_pct
    from by_kind
    group by site, dataset, year, month
)
select
    site, dataset, year, month, row_count, duplicate_count,
    case when step != 'irregular' then round(coalesce(coverage_pct, timed_pct), 6) end as coverage_pct,
    is_used, impossible_count, stuck_count, night_offset_count, negative_night_count, inconsistent_count,
    implausible_diffuse_count, level_change_pct, has_level_shift,
    uv_coverage_pct, uv_impossible_count, uv_stuck_count, uv_night_offset_count, uvb_implausible_count
from months
join internal.datasets using (site, dataset)
left join internal.month_checks using (site, dataset, year, month)
left join internal.uv_checks using (site, dataset, year, month)
order by site, dataset, year, month;
