-- One row per dataset and basis: aerosol's effect over the longest period that is sampled in most of its months.
select
    site, dataset, basis, period, aod500, clean_aod500, sampled_days, measured_hours_pct, quality_level,
    interpolated_month_count, assumed_inputs, is_indicative,
    map(
        list(quantity) over of_the_period, list(change_vs_clean_pct) over of_the_period
    ) as changes_pct
from ({aerosol_effects})
where 2 * interpolated_month_count <= len(months)
window of_the_period as (partition by site, dataset, basis, period)
qualify 1 = row_number() over (
    partition by site, dataset, basis order by len(months) desc, sampled_days desc, sort_order desc, quantity != 'ghi', quantity
)
