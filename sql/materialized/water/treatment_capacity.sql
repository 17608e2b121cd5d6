-- Equations 12 to 14 of González-Rodríguez et al. 2025. Sums are in order of month, so that designs with the same tilts
-- tie exactly.
with members as (
    select site, dataset, period, month from internal.period_months where band = 'uv'
),
totals as (
    select
        site, dataset, plant, design, design_order, period,
        case when min(tilt_deg) = max(tilt_deg) then min(tilt_deg) end as tilt_deg,
        sum(days order by month) as period_days,
        sum(days * demand_m3_day order by month) as demand_m3,
        sum(days * uv_wh_m2_day order by month) as uv_wh_m2,
        sum(days * operating_h_day order by month) as operating_h,
        sum(days * turnaround_h_day order by month) as turnarounds_h,
        sum(days * batches_day order by month) as batches,
        sum(days * batches_day * peroxide_used_mmol_l order by month) as peroxide_used,
        any_value(chosen_reactor_m3) as chosen_reactor_m3,
        count(*) = 1 as is_month
    from internal.treatment_months
    join members using (site, dataset, month)
    group by site, dataset, plant, design, design_order, period
),
demands as (
    select *, case when demand_m3 = 0 then 0 else demand_m3 / nullif(batches, 0) end as needed_m3
    from totals
    join internal.treatment_plants using (site, dataset, plant)
),
volumes as (
    select
        site, dataset, plant, design,
        unnest(['annual_mean', 'worst_month', 'fixed']) as sizing,
        unnest([
            any_value(needed_m3) filter (period = 'year'),
            case when count(needed_m3) filter (is_month) = 12 then max(needed_m3) filter (is_month) end,
            any_value(given_reactor_m3)
        ]) as reactor_m3
    from demands
    where chosen_reactor_m3 is null
    group by site, dataset, plant, design
    union all
    select
        site, dataset, plant, design,
        case when chosen_reactor_m3 = given_reactor_m3 then 'fixed' else 'least_cost' end,
        chosen_reactor_m3
    from demands
    where chosen_reactor_m3 is not null and period = 'year'
),
capacities as (
    -- No batches treat nothing, even where no volume is known.
    select *, case when batches > 0 then batches * reactor_m3 else 0 end as capacity_m3
    from demands
    join volumes using (site, dataset, plant, design)
    where sizing != 'fixed' or reactor_m3 is not null
)
select
    site, dataset, plant, design, sizing, period, tilt_deg,
    uv_wh_m2 / period_days as uv_wh_m2_day,
    operating_h,
    (operating_h - turnarounds_h) / nullif(batches, 0) as treatment_time_h,
    batches, reactor_m3, capacity_m3, demand_m3,
    case when abs(capacity_m3 - demand_m3) <= 1e-12 * demand_m3 then 0 else capacity_m3 - demand_m3 end as surplus_m3,
    nullif(peroxide_used, 0) / nullif(batches, 0) as peroxide_used_mmol_l,
    indicative_reason is not null as is_indicative,
    temperature_sources[sort_order] as temperature_source
from capacities
join periods using (period)
order by site, dataset, plant, design_order, sizing, sort_order;
