-- One row per site whose primary dataset has GHI in every month and is no estimate, with the standard uncertainties
-- that its own 90 % ranges imply. A typical year counts as four.
with years as (
    select
        site, dataset,
        list(horizontal_wh_m2_day order by month) as ghi_wh_m2_day,
        avg(1 / year_count) as inverse_year_count
    from internal.months
    semi join primary_datasets using (site, dataset, band)
    where band = 'broadband' and year_count > 0
    group by site, dataset
    having count(horizontal_wh_m2_day) = 12 and sum(horizontal_wh_m2_day) > 0
),
errors as (
    select
        site, dataset,
        max(100 * ln(high / nullif(value, 0)) / 1.6449) filter (quantity = 'irradiation_wh_m2_day') as error_pct,
        max(greatest(high - value, value - low) / 1.6449) filter (quantity = 'tilt_deg') as tilt_error_deg
    from result_ranges
    where quantity in ('irradiation_wh_m2_day', 'tilt_deg')
    group by site, dataset
)
select
    site, latitude_deg, longitude_deg, coalesce(used_altitude_m, altitude_m, 0) as altitude_m, ghi_wh_m2_day,
    derived_from is not null as is_from_sunshine,
    case when is_typical_year then 1 / 4 else inverse_year_count end as inverse_year_count,
    coalesce(error_pct, 0) as error_pct,
    coalesce(tilt_error_deg, 0) as tilt_error_deg
from years
join sites using (site)
join internal.datasets using (site, dataset)
join (from result_inputs where band = 'broadband') using (site, dataset)
left join errors using (site, dataset)
where origin != 'estimated'
order by site
