-- The key is unique, and never NULL.
from grain_violations('internal.treatment_tilts', 'site, dataset, plant');

-- Its plant exists.
from internal.treatment_tilts anti join internal.treatment_plants using (site, dataset, plant);

-- The lists have their shapes.
from internal.treatment_tilts
where len(design_tilts_deg) != 12 * len(designs) or len(batches_day) != 12 * 91
    or len(daily_batches) * 12 * len(years) != len(yearly_batches) * len(is_observed);
