-- One row per dataset, exposure rule and plane: its months with a result together. A rule with a roof has that plane alone.
create view internal.sodis_years as
with months as (
    select sodis_feasibility.*, sort_order, days
    from sodis_feasibility
    join periods using (period)
    join (select site, dataset, month as sort_order, days from internal.months where band = 'uv') using (site, dataset, sort_order)
    qualify (plane = 'roof') = bool_or(plane = 'roof') over (partition by site, dataset, parameters)
)
select
    site,
    dataset,
    parameters, -- The rule's name.
    plane, -- roof, horizontal, or optimum for each month's best tilt.
    any_value(tilt_deg) filter (plane = 'roof') as tilt_deg, -- NULL unless the rule gives a roof.
    any_value(azimuth_deg) filter (plane = 'roof') as azimuth_deg, -- The way that it faces.
    any_value(warning) as warning, -- What the water or the container puts in doubt.
    any_value(warning_code) as warning_code,
    count(*) as month_count, -- Months with a result.
    count(*) filter (days_needed = 1) as one_day_month_count, -- Months in which the rule is met in one day.
    count(days_needed) as two_day_month_count, -- Months in which it is met in at most two.
    count(central_days_needed) filter (days_needed is null) as unsure_month_count, -- Months in which it is met only at the central value.
    case when count(one_day_pct) = count(*) then sum(one_day_pct * days) / sum(days) end as one_day_pct, -- Days with enough exposure, as a percentage of those months' days; NULL unless each month has a share.
    case when count(two_day_pct) = count(*) then sum(two_day_pct * days) / sum(days) end as two_day_pct, -- The same, with the next day's exposure.
    first(period order by months.one_day_pct, sort_order) as worst_period, -- The month with the least share in one day.
    min(months.one_day_pct) as worst_one_day_pct, -- That share.
    max(months.one_day_pct) as best_one_day_pct, -- The best month's.
    sum(observed_days)::bigint as observed_days, -- Days of data behind the shares; at 0, all are synthetic.
    bool_or(is_indicative) as is_indicative -- True when the rule's constants are unverified.
from months
group by site, dataset, parameters, plane;
