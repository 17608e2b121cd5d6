-- The key is unique, and never NULL.
from grain_violations('internal.treatment_frontier', 'site, dataset, plant, collector_area_m2');

-- More area never needs more buffer.
from internal.treatment_frontier
qualify exceeds(buffer_m3, lag(buffer_m3) over (partition by site, dataset, plant order by collector_area_m2));

-- The design least_cost lies on it.
from (from treatment_design where design = 'least_cost') as designs
left join internal.treatment_frontier as frontier using (site, dataset, plant, collector_area_m2)
where differs(designs.buffer_m3, frontier.buffer_m3) or differs(designs.cost_per_m3, frontier.cost_per_m3);
