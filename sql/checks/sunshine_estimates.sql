-- The key is unique, and never NULL.
from grain_violations('sunshine_estimates', 'site, dataset, model, period');

-- Its dataset has sunshine hours.
from sunshine_estimates anti join internal.sunshine_datasets using (site, dataset);

-- Its period exists.
from sunshine_estimates anti join periods using (period);

-- The sun shines no longer than the day lasts, and the ground receives no more than the top of the atmosphere.
from sunshine_estimates
where least(sunshine_h_day, ghi_wh_m2_day) < 0 or exceeds(day_length_h, 24)
    or sunshine_h_day > day_length_h + 1 or exceeds(ghi_wh_m2_day, extraterrestrial_wh_m2_day);
