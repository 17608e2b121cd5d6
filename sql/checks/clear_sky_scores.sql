-- The key is unique, and never NULL.
from grain_violations('clear_sky_scores', 'site, dataset, reference, quantity');

-- Its dataset exists.
from clear_sky_scores anti join internal.datasets using (site, dataset);

-- Bias is at most the mean absolute difference, which is at most the root mean square.
from clear_sky_scores where exceeds(abs(mbd_pct), mad_pct) or exceeds(mad_pct, rmsd_pct) or r2 < 0 or exceeds(r2, 1);
