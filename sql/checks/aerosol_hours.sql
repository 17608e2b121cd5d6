-- The key is unique, and never NULL.
from grain_violations('internal.aerosol_hours', 'site, dataset, basis, quantity, month, solar_hour');

-- Its month exists.
from internal.aerosol_hours anti join internal.aerosol_months using (site, dataset, basis, month);

-- It is an hour of the day, and nothing in it is negative.
from internal.aerosol_hours where solar_hour not between 0 and 23 or least(weight_h, aod500, actual, clean) < 0;
