-- One row per site and PV system: what it is, and its yearly figures, from the primary dataset. The built-in examples
-- are left out; while the warehouse has no system of your own, each site has one of them.
create view bi.systems as
with yields as (
    select *, system in ('m_si', 'a_si', 'cpv') as is_example from pv_yield
),
inputs as (
    select site, dataset, is_estimated, is_indicative as is_irradiation_indicative, indicative_reason as irradiation_reason
    from internal.primary_inputs where band = 'broadband'
),
-- A record of under a year has months alone.
systems as (
    select *, count(*) filter (kind = 'month') over (partition by site, system) as month_count
    from yields
    join inputs using (site, dataset)
    join main.periods using (period)
    qualify 1 = row_number() over (partition by site, system order by kind = 'year' desc, is_indicative desc, sort_order)
),
counted as (
    select
        site, system,
        1 = row_number() over (
            partition by site order by is_headline desc, is_example, system != 'm_si', system
        ) as stands_for_site
    from systems
    where not is_example or (select bool_and(is_example) from yields)
),
ranges as (
    select site, dataset, name as system, low, high, main_cause from result_ranges where quantity = 'energy_kwh'
),
years as (
    select site, dataset, name as system, p90, indicative_reason as p90_indicative_reason from uncertainty where quantity = 'pv_yield'
)
select
    site || '/' || system as system_key, -- The site and the system in one, to relate pv by.
    site, system,
    dataset, -- The primary dataset for broadband irradiation.
    is_example, -- True for a built-in example.
    stands_for_site as is_headline, -- True for the system that stands for the site. Filter on it where a site's systems are alternatives.
    mount, tilt_deg, azimuth_deg, rated_kwp, area_m2,
    month_count::integer as month_count, -- Months with a result. With under 12, the yearly figures are NULL.
    case when kind = 'year' then energy_kwh end as yearly_energy_kwh, -- AC energy in a year: the sum of its months in pv.
    low as energy_range_low_kwh, -- The low end of its 90 % range.
    high as energy_range_high_kwh, -- Its high end.
    main_cause as energy_range_cause, -- The largest part of that range, as in result_ranges.
    p90 as energy_p90_kwh, -- The energy that nine years of ten exceed; NULL with under five complete years.
    case when p90 is not null then p90_indicative_reason end as p90_indicative_reason, -- Why that is indicative.
    case when kind = 'year' then specific_yield_kwh_kwp end as specific_yield_kwh_kwp, -- The year's AC energy over rated power.
    case when kind = 'year' then performance_ratio_pct end as performance_ratio_pct, -- The year's performance ratio, as in pv_yield.
    is_indicative or is_irradiation_indicative as is_indicative, -- True when the yield, or the irradiation behind it, is indicative.
    coalesce(indicative_reason, irradiation_reason) as indicative_reason,
    is_estimated
from systems
join counted using (site, system)
left join ranges using (site, dataset, system)
left join years using (site, dataset, system)
where not is_example or stands_for_site;
