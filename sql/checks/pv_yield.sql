-- The key is unique, and never NULL.
from grain_violations('pv_yield', 'site, dataset, system, period');

-- Every month of its period is usable.
from pv_yield
anti join (from internal.period_months where has_result and band = 'broadband') using (site, dataset, period);

-- Energy is the specific yield times the rating, and the performance ratio is that yield over the unshaded
-- irradiation.
from pv_yield
where differs(energy_kwh, specific_yield_kwh_kwp * rated_kwp)
    or differs(performance_ratio_pct, 100 * specific_yield_kwh_kwp / nullif(unshaded_poa_kwh_m2, 0))
    or differs(energy_kwh, coalesce(energy_kwh_m2 * area_m2, energy_kwh));

-- The losses, one after another, leave the performance ratio.
from pv_yield
where energy_kwh > 0 and differs(
    performance_ratio_pct,
    100 * (1 - shading_loss_pct / 100) * (1 - incidence_loss_pct / 100) * (1 - electrical_shading_loss_pct / 100)
        * (1 + bifacial_gain_pct / 100) * (1 - spectral_loss_pct / 100) * (1 - temperature_loss_pct / 100)
        * (1 - system_loss_pct / 100) * (1 - inverter_loss_pct / 100)
);

-- The inverter's loss is clipping, and then conversion.
from pv_yield
where energy_kwh > 0 and differs(100 - inverter_loss_pct, (100 - clipping_loss_pct) * (1 - conversion_loss_pct / 100));

-- A period is the sum of its months.
select site, dataset, system, period
from pv_yield as whole
join months_of_periods using (period)
left join (select * rename (period as month_period) from pv_yield) as part using (site, dataset, system, month_period)
group by all
having differs(any_value(whole.energy_kwh), sum(part.energy_kwh))
    or differs(any_value(whole.poa_kwh_m2), sum(part.poa_kwh_m2));

-- On the optimum, under the same sky model and on the site's ground, a single plane receives the optimum's irradiation.
from pv_yield
join (from optimum_orientation where band = 'broadband' and facing = 'equator' and period = 'year')
    using (site, dataset, period, sky_model, tilt_deg, azimuth_deg)
join (select site, dataset, sum(days) as days from internal.months where band = 'broadband' group by all)
    using (site, dataset)
where collector is null and mount = 'fixed' and coalesce(ground_coverage_ratio, albedo, rear_kwh_m2) is null
    and differs(1000 * poa_kwh_m2, irradiation_wh_m2_day * days, tolerance := 1e-3);

-- An indicative yield gives its reason.
from pv_yield where is_indicative != (indicative_reason is not null);

-- At most one system is the headline.
select site, dataset from pv_yield where is_headline group by all having count(distinct system) > 1;

-- A tariff gives a value, and a load takes a part of the energy.
from pv_yield
where (tariff is null) != (value is null) or (load is null) != (self_consumed_kwh is null)
    or negative_value > 0 or exceeds(negative_value, value)
    or self_consumed_kwh not between 0 and energy_kwh * (1 + 1e-9);
