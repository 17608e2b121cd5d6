-- The key is unique, and never NULL.
from grain_violations('collector_optimum', 'site, dataset, band, collector, period');

-- Its band and period exist.
from collector_optimum anti join internal.period_months using (site, dataset, band, period);

-- The five losses add up to the total, which is that against the bare plane in the open. Each is rounded to 0.001.
from collector_optimum
where differs(total_loss_pct, -change_pct(irradiation_wh_m2_day, open_wh_m2_day), tolerance := 1e-3)
    or differs(
        total_loss_pct,
        horizon_loss_pct + azimuth_limit_loss_pct + tilt_limit_loss_pct + rows_loss_pct + cover_loss_pct,
        tolerance := 3e-3
    );

-- Limits and a cover gain nothing.
from collector_optimum where least(azimuth_limit_loss_pct, tilt_limit_loss_pct, cover_loss_pct) < 0;

-- The best plane lies within its own ranges.
from collector_optimum
where tilt_deg not between tilt_low_deg and tilt_high_deg
    or not is_within_arc(azimuth_deg, azimuth_low_deg, azimuth_high_deg);
