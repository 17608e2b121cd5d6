-- The key is unique, and never NULL.
from grain_violations('yearly_treatment', 'site, dataset, plant, year');

-- Its batches are those of a complete year.
from yearly_treatment anti join internal.treatment_years using (site, dataset, plant, year, batches);

-- Capacity is batches times the recommended volume.
from yearly_treatment as years
left join (from treatment_design where is_recommended) using (site, dataset, plant)
where differs(capacity_m3, years.batches * reactor_m3);
