-- The key is unique, and never NULL.
from grain_violations('internal.aerosol_months', 'site, dataset, basis, month');

-- Its inputs are recorded.
from internal.aerosol_months anti join aerosol_inputs using (site, dataset, basis);

-- Lengths and shares are within their limits.
from internal.aerosol_months
where days not between 28 and 31 or albedo not between 0 and 1 or measured_share < 0 or exceeds(measured_share, 1);
