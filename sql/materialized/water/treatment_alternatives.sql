with swings as (
    select site, dataset, plant, design, design_order, max(batches_day) - min(batches_day) as swing_batches_day
    from internal.treatment_months
    group by site, dataset, plant, design, design_order
),
deficits as (
    select site, dataset, plant, design, sizing, count(*) filter (surplus_m3 < 0) as month_count
    from treatment_capacity
    semi join (from periods where sort_order <= 12) using (period)
    group by site, dataset, plant, design, sizing
),
whole_years as (
    select *, case when capacity_m3 is not null then least(capacity_m3, demand_m3) end as treated_m3
    from treatment_capacity
    where period = 'year'
)
select
    site, dataset, plant, design, sizing,
    4 * design_order + list_position(['annual_mean', 'worst_month', 'fixed', 'least_cost'], sizing) as sort_order,
    tilt_deg, reactor_m3,
    reactor_m3 * lit_area_m2_m3 as collector_area_m2,
    treatment_time_h, batches, demand_m3, surplus_m3,
    reactor_m3 * swing_batches_day as swing_m3_day,
    case when reactor_m3 is not null then month_count end as deficit_month_count,
    case when peroxide_used_mmol_l > 0 then treated_m3 * peroxide_kg_m3 end as peroxide_dosed_kg,
    peroxide_dosed_kg * peroxide_used_mmol_l / peroxide_mmol_l as peroxide_used_kg
from whole_years
join internal.treatment_plants using (site, dataset, plant)
join swings using (site, dataset, plant, design)
join deficits using (site, dataset, plant, design, sizing)
order by site, dataset, plant, sort_order;
