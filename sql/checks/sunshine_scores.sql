-- The key is unique, and never NULL.
from grain_violations('sunshine_scores', 'site, dataset, reference_dataset, model');

-- Its dataset has sunshine hours.
from sunshine_scores anti join internal.sunshine_datasets using (site, dataset);

-- The reference is at a neighbour.
from sunshine_scores anti join internal.sunshine_neighbours using (site, reference_site);

-- The reference exists.
from sunshine_scores
anti join (select site as reference_site, dataset as reference_dataset from internal.datasets)
    using (reference_site, reference_dataset);

-- The squares are squares, and bias is at most the root mean square error.
from sunshine_scores
where differs(r2, r * r) or differs(mse_wh2_m4_day2, pow(rmse_wh_m2_day, 2))
    or exceeds(abs(mbe_wh_m2_day), rmse_wh_m2_day);

-- Ranks follow the root mean square error.
from sunshine_scores
qualify rank != row_number() over (partition by site, dataset, reference_dataset order by rmse_wh_m2_day, rank);
