-- One row per dataset: what quality control and the clock check found over its whole record.
with flags as (
    select
        site, dataset, bool_or(is_used) as has_results,
        coalesce(sum(columns('.*_count$')), 0) as '\0',
        list(distinct struct_pack(year, change_pct := level_change_pct)) filter (has_level_shift) as level_shifts
    from data_quality
    where {of_the_sites}
    group by site, dataset
),
shifts as (
    select site, dataset, list(shift_min order by from_utc) as shifts_min, bool_and(origin = 'user') as is_given
    from clock_corrections
    where {of_the_sites}
    group by site, dataset
)
from flags
left join clock_checks using (site, dataset)
left join shifts using (site, dataset)
order by site, dataset
