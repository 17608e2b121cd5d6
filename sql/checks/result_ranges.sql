-- The key is unique; only name may be NULL.
from grain_violations('result_ranges', 'site, dataset, quantity', nullable := 'name');

-- The value lies within its range, which is never negative. Only a buffer and its cost may lack a high end.
from result_ranges
where low < 0 or exceeds(low, value) or exceeds(value, high)
    or (high is null and quantity not in ('buffer_m3', 'cost_per_m3'));

-- Each headline result has a range, and the value is the result's own.
with optima as (
    from default_optima where facing = 'equator' and period = 'year' and tilt_deg is not null
),
headlines as (
    select site, dataset, 'tilt_deg' as quantity, '' as name, arg_min(tilt_deg, band) as amount
    from optima
    group by site, dataset
    union all
    select site, dataset, case band when 'uv' then 'uv_' else '' end || 'irradiation_wh_m2_day', '', irradiation_wh_m2_day
    from optima
    union all
    select site, dataset, quantity, plant, amount
    from (from treatment_design where is_recommended)
    unpivot (amount for quantity in (collector_area_m2, buffer_m3, cost_per_m3))
    union all
    select site, dataset, 'energy_kwh', system, energy_kwh
    from pv_yield
    semi join (from optima where band = 'broadband') using (site, dataset)
    where period = 'year'
)
from (select * replace (coalesce(name, '') as name) from result_ranges)
full join headlines using (site, dataset, quantity, name)
where differs(value, amount);
