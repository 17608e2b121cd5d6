-- The regions' results for each month and the year, from the stored cells of one atlas.
-- _overlaps has the area that each region shares with each cell, and _regions their own facts.

-- A mean over part of a region could make the whole look better than it is, so more than 1 % missing gives NULL.
create or replace temp macro whole_mean(figure, weight) as
case when sum(weight) filter (figure is not null) >= 0.99 * sum(weight) then weighted_avg(figure, weight) end;

-- The gain of the means, which is not the mean of the gains.
create or replace temp macro mean_gain_pct(irradiation, gain_pct, weight) as
100 * (sum(weight * irradiation) / nullif(sum(weight * irradiation / (1 + coalesce(gain_pct, 0) / 100)), 0) - 1);

create or replace temp macro significant(figure) as round(figure, 3 - floor(log10(greatest(figure, 1e-9)))::integer);

create or replace temp table _region_results as
with cells as (
    select *, 'year' as period from atlas_cells where atlas = $atlas
    union all by name
    from atlas_months where atlas = $atlas
),
parts as (
    select
        region,
        cells.*,
        case when ghi_wh_m2_day is not null then shared_km2 end as weight,
        -- On the two sides of the equator, collectors face opposite ways, and a mean tilt would suit neither.
        case when is_on_main_side then weight end as tilt_weight
    from _overlaps
    join cells using (latitude_deg, longitude_deg)
),
means as (
    select
        region,
        period,
        count(*) as cell_count,
        sum(weight) as covered_km2,
        sum(weight) filter (collector_area_m2 is not null) as designed_km2,
        round(weighted_avg(altitude_m, weight)) as altitude_m,
        round(whole_mean(ghi_wh_m2_day, weight), 1) as ghi_wh_m2_day,
        round(weighted_avg(tilt_deg, tilt_weight), 1) as tilt_deg,
        round(whole_mean(irradiation_wh_m2_day, weight), 1) as irradiation_wh_m2_day,
        round(mean_gain_pct(irradiation_wh_m2_day, gain_pct, weight), 1) as gain_pct,
        round(weighted_avg(uv_tilt_deg, tilt_weight), 1) as uv_tilt_deg,
        round(whole_mean(uv_irradiation_wh_m2_day, weight), 1) as uv_irradiation_wh_m2_day,
        round(mean_gain_pct(uv_irradiation_wh_m2_day, uv_gain_pct, weight), 1) as uv_gain_pct,
        round(whole_mean(one_day_pct, weight), 1) as one_day_pct,
        round(whole_mean(two_day_pct, weight), 1) as two_day_pct,
        round(whole_mean(one_day_low_pct, weight), 1) as one_day_low_pct,
        round(whole_mean(two_day_low_pct, weight), 1) as two_day_low_pct,
        significant(whole_mean(collector_area_m2, weight)) as collector_area_m2,
        significant(whole_mean(buffer_m3, weight)) as buffer_m3,
        significant(whole_mean(cost_per_m3, weight)) as cost_per_m3,
        max(frost_pct) as frost_pct,
        max(cooling_pct) as cooling_pct,
        round(whole_mean(specific_yield_kwh_kwp, weight), 1) as specific_yield_kwh_kwp,
        round(whole_mean(aerosol_loss_pct, weight), 1) as aerosol_loss_pct
    from parts
    group by region, period
)
select
    $atlas as atlas,
    _regions.*,
    periods.period,
    periods.sort_order,
    coalesce(cell_count, 0) as cell_count,
    round(least(100 * coalesce(covered_km2, 0) / area_km2, 100), 1) as covered_pct,
    case when $has_plant then round(least(100 * coalesce(designed_km2, 0) / area_km2, 100), 1) end as plant_covered_pct,
    means.* exclude (region, period, cell_count, covered_km2, designed_km2)
from _regions
cross join periods
left join means using (region, period)
where periods.period = 'year' or covered_km2 is not null;
