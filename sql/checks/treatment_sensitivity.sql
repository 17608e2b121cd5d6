-- The key is unique, and never NULL.
from grain_violations('treatment_sensitivity', 'site, dataset, plant, input');

-- The cost of the design least_cost lies between the two.
from treatment_sensitivity
left join (from treatment_design where design = 'least_cost') using (site, dataset, plant)
where cost_per_m3 is null
    or exceeds(cost_per_m3, greatest(lower_cost_per_m3, higher_cost_per_m3))
    or exceeds(least(lower_cost_per_m3, higher_cost_per_m3), cost_per_m3);

-- The ranks follow the changes.
from treatment_sensitivity
qualify exceeds(change_pct, lag(change_pct) over (partition by site, dataset, plant order by rank));
