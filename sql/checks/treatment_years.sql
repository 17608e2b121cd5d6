-- The key is unique, and never NULL.
from grain_violations('internal.treatment_years', 'site, dataset, plant, design, year');

-- Its design exists.
from internal.treatment_years anti join internal.treatment_months using (site, dataset, plant, design);

-- Its year is complete.
from internal.treatment_years
anti join (from internal.years where is_complete and band = 'uv') using (site, dataset, year);
