-- One row per dataset: what quality control and the checks of its clock, sensors and trend found over its whole record.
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
),
sensors as (
    select
        site, dataset,
        list(struct_pack(band, year, drift_pct, drift_evidence) order by year) filter (has_drift) as drifts,
        list(struct_pack(year, east_tilt_deg) order by year) filter (is_off_level) as leans,
        count(*) filter (clear_day_count > 0) as checked_years
    from sensor_checks
    where {of_the_sites}
    group by site, dataset
),
trends as (
    select
        site, dataset,
        list(struct_pack(band, first_year, last_year, p50, recent_mean, trend_pct_per_decade) order by band) as trends
    from uncertainty
    where {of_the_sites} and quantity = 'irradiation' and has_trend
    group by site, dataset
)
from flags
left join clock_checks using (site, dataset)
left join shifts using (site, dataset)
left join sensors using (site, dataset)
left join trends using (site, dataset)
order by site, dataset
