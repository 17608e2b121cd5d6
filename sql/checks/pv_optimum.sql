-- The key is unique, and never NULL.
from grain_violations('pv_optimum', 'site, dataset, system');

-- The best plane lies within its own ranges.
from pv_optimum
where tilt_deg not between tilt_low_deg and tilt_high_deg
    or not is_within_arc(azimuth_deg, azimuth_low_deg, azimuth_high_deg);

-- The gain is that over the plain optimum, which is never the better of the two.
from pv_optimum
where differs(gain_pct, 100 * (amount - plain_amount) / nullif(abs(plain_amount), 0)) or gain_pct < -0.001;

-- The system's yield is on that plane, and gives the same amount.
from pv_optimum as best
left join (from pv_yield where period = 'year') as year using (site, dataset, system, objective, tilt_deg, azimuth_deg)
where year.period is null
    or (objective = 'energy' and differs(amount, energy_kwh))
    or (objective = 'value' and differs(amount, value))
    or (objective = 'self_consumption' and differs(amount, self_consumed_kwh));
