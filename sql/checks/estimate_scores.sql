-- The key is unique, and never NULL.
from grain_violations('estimate_scores', 'source, quantity');

-- The bias is a part of the whole error, and no station counts for more than one place.
from estimate_scores where exceeds(abs(bias_pct), rmse_pct) or place_count > site_count;
