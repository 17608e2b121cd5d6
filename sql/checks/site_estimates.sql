-- The key is unique, and never NULL.
from grain_violations('site_estimates', 'site');

-- The estimated datasets are just these.
from site_estimates
full join (from internal.datasets where origin = 'estimated') using (site, dataset)
where basis is null or origin is null;

-- An estimate is its site's only irradiation.
from site_estimates join result_inputs using (site) where site_estimates.dataset != result_inputs.dataset;

-- A month is no surer than the year.
from site_estimates where error_pct > monthly_error_pct;
