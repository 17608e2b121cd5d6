-- The key is unique, and never NULL.
from grain_violations('result_inputs', 'site, dataset, band');

-- Its dataset exists.
from result_inputs anti join internal.datasets using (site, dataset);

-- The modelled split is a percentage, and an indicative result gives its reason.
from result_inputs
where modelled_split_pct < 0 or exceeds(modelled_split_pct, 100) or is_indicative != (indicative_reason is not null);
