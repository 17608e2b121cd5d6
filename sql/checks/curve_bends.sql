-- The key is unique, and never NULL.
from grain_violations('internal.curve_bends', 'site, dataset, band, month, azimuth_deg');

-- A curve bends at 89 tilts, and its unit is positive.
from internal.curve_bends where len(bends) != 89 or unit_wh_m2_day <= 0;
