-- The key is unique; only name may be NULL.
from grain_violations('uncertainty', 'site, dataset, band, quantity', nullable := 'name');

-- Its dataset has that band.
from uncertainty anti join result_inputs using (site, dataset, band);

-- There are figures from five complete years on, and else a reason why not.
from uncertainty
where (p50 is not null) != (year_count >= 5) or (p50 is null) != (missing_reason is not null)
    or year_count > last_year - first_year + 1;

-- The mean lies among the years, P90 is 1.28 standard deviations below it, and the cautious P90 is lower still.
from uncertainty
where exceeds(lowest, p50) or exceeds(p50, highest) or exceeds(p90_cautious, p90)
    or (quantity != 'best_tilt' and p90 != 0 and differs(p90, p50 - 1.2815516 * standard_deviation));

-- Recent years lie among the years, and a trend sets them apart from P50.
from uncertainty
where exceeds(lowest, recent_mean) or exceeds(recent_mean, highest)
    or (has_trend and coalesce(abs(recent_mean / p50 - 1), 0) <= 0.02);

-- The figures are those of the yearly tables.
with years as (
    select site, dataset, band, quantity, '' as name, amount
    from (from yearly_optimum where facing = 'equator')
    unpivot (amount for quantity in (
        tilt_deg as best_tilt, long_term_plane_wh_m2_day as irradiation, horizontal_wh_m2_day as horizontal
    ))
    union all
    select site, dataset, band, 'collector_irradiation', collector, irradiation_wh_m2_day from yearly_collector
    union all
    select site, dataset, 'broadband', 'pv_yield', system, energy_kwh from yearly_pv_yield
    union all
    select site, dataset, 'uv', 'treatment_capacity', plant, capacity_m3 from yearly_treatment
),
figures as (
    select site, dataset, band, quantity, name, count(*) as years, avg(amount) as mean, stddev_samp(amount) as deviation
    from years
    group by all
)
from (select * replace (coalesce(name, '') as name) from uncertainty)
left join figures using (site, dataset, band, quantity, name)
where year_count != coalesce(years, 0)
    or (year_count >= 5 and (differs(p50, mean) or differs(standard_deviation, deviation)));
