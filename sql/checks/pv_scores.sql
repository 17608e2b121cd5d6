-- The key is unique, and never NULL.
from grain_violations('pv_scores', 'site, dataset, system, quantity, sky_model, measured_dataset');

-- Its dataset exists.
from pv_scores anti join internal.datasets using (site, dataset);

-- The measurements are of that system.
from pv_scores
anti join (select site, system, dataset as measured_dataset from internal.datasets)
    using (site, system, measured_dataset);

-- Bias is at most the mean absolute difference, which is at most the root mean square.
from pv_scores where exceeds(abs(mbd_pct), mad_pct) or exceeds(mad_pct, rmsd_pct) or r2 < 0 or exceeds(r2, 1);

-- A correction undoes the bias, and rests on a good fit over two weeks or more.
from pv_scores
where correction_factor is not null and (
    differs(correction_factor, 1 / (1 + mbd_pct / 100))
    or correction_factor not between 0.5 and 1.5 or day_count < 14 or r2 < 0.8
);
