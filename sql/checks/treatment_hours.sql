-- The key is unique, and never NULL.
from grain_violations('internal.treatment_hours', 'site, dataset, plant, tilt_deg, month');

-- The hours of a mean day add up to its month's. Each is interpolated in tilt on its own, so they may differ a little.
from internal.treatment_hours as hours
join internal.treatment_months as months using (site, dataset, plant, month)
where hours.tilt_deg = coalesce(months.tilt_deg, 0) and (
    differs(list_sum(operating_h), operating_h_day) or abs(list_sum(volumes) - batches_day) > 0.01 * batches_day + 1e-3
);
