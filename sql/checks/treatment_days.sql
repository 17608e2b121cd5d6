-- The key is unique, and never NULL.
from grain_violations('internal.treatment_days', 'site, dataset, plant, design');

-- Its design exists.
from internal.treatment_days anti join internal.treatment_months using (site, dataset, plant, design);

-- The two lists are of the same days.
from internal.treatment_days where len(batches) != len(is_observed) or list_min(batches) < 0;
