-- The key is unique, and never NULL.
from grain_violations('internal.steps', 'site, dataset, band, start_utc');

-- Its dataset has that band.
from internal.steps anti join result_inputs using (site, dataset, band);

-- A step lasts at most an hour, and neither its irradiance nor its weight is negative.
from internal.steps
where duration_s not between 1 and 3600 or least(ghi_w_m2, dni_w_m2, dhi_w_m2, uva_w_m2, weight_h, day_share) < 0;

-- A step has all three components or none, and without them no weight.
from internal.steps
where (ghi_w_m2 is null) != (dni_w_m2 is null) or (ghi_w_m2 is null) != (dhi_w_m2 is null)
    or (ghi_w_m2 is null and weight_h > 0);
