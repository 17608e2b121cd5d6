-- The key is unique, and never NULL.
from grain_violations('internal.treatment_months', 'site, dataset, plant, design, month');

-- Its plant exists.
from internal.treatment_months anti join internal.treatment_plants using (site, dataset, plant);

-- A design has all twelve months.
select site, dataset, plant, design from internal.treatment_months
group by all having list(month order by month) != range(1, 13);

-- Turning the batches round fits into the operating hours, and a batch uses no more peroxide than is dosed.
from internal.treatment_months
join internal.treatment_plants using (site, dataset, plant)
where batches_day < 0 or exceeds(turnaround_h_day, operating_h_day)
    or exceeds(operating_h_day, 24, tolerance := 1e-3)
    or exceeds(peroxide_used_mmol_l, peroxide_mmol_l);
