-- The key is unique, and never NULL.
from grain_violations('optimum_orientation', 'site, dataset, band, sky_model, facing, period');

-- Every month of its period is usable.
from optimum_orientation anti join (from internal.period_months where has_result) using (site, dataset, band, period);

-- The gain is that of the best plane over the flat one, and never a loss.
from optimum_orientation
where differs(gain_pct, change_pct(irradiation_wh_m2_day, horizontal_wh_m2_day))
    or exceeds(0, gain_pct, tolerance := 1e-3);

-- There is a best plane where there is irradiation, and it lies within its own ranges.
from optimum_orientation
where (tilt_deg is null) != (irradiation_wh_m2_day = 0)
    or tilt_low_deg < 0 or tilt_deg not between tilt_low_deg and tilt_high_deg or tilt_high_deg > 90
    or not is_within_arc(azimuth_deg, azimuth_low_deg, azimuth_high_deg);

-- A plane that faces the equator does.
from optimum_orientation
join sites using (site)
where facing = 'equator' and azimuth_deg != case when latitude_deg >= 0 then 180 else 0 end;

-- A free azimuth collects at least as much as one towards the equator.
from (from optimum_orientation where facing = 'equator') as equator
left join (from optimum_orientation where facing = 'free') as free using (site, dataset, band, sky_model, period)
where exceeds(equator.irradiation_wh_m2_day, coalesce(free.irradiation_wh_m2_day, -1), tolerance := 1e-5);

-- On the flat, a period is the day-weighted mean of its months. One tilt for all of them collects no more than their
-- own.
select site, dataset, band, sky_model, facing, period
from optimum_orientation as whole
join internal.period_months using (site, dataset, band, period)
join months_of_periods using (period, month)
left join (select * rename (period as month_period) from optimum_orientation) as part
    using (site, dataset, band, sky_model, facing, month_period)
group by all
having differs(any_value(whole.horizontal_wh_m2_day), sum(weight * part.horizontal_wh_m2_day))
    or exceeds(any_value(whole.irradiation_wh_m2_day), sum(weight * part.irradiation_wh_m2_day), tolerance := 1e-5);
