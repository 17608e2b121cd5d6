-- The key is unique, and never NULL.
from grain_violations('internal.years', 'site, dataset, band, year');

-- Its dataset has that band.
from internal.years anti join result_inputs using (site, dataset, band);

-- A complete year is a real one, and at least 90 % covered.
from internal.years
join internal.datasets using (site, dataset)
where is_complete and (is_typical_year or exceeds(90, coverage_pct));
