-- The key is unique, and never NULL.
from grain_violations('resource_daily', 'site, dataset, date');

-- Its dataset has irradiance.
from resource_daily anti join result_inputs using (site, dataset);

-- A day has irradiation when it is at least 90 % covered.
from resource_daily
where coverage_pct not between 0 and 100
    or (coverage_pct < 89.99 and ghi_wh_m2_day is not null)
    or (uv_coverage_pct < 89.99 and uv_wh_m2_day is not null)
    or (uv_coverage_pct > 90.01 and uv_wh_m2_day is null);

-- No irradiation is negative, and UV-A is a part of UV.
from resource_daily
where least(ghi_wh_m2_day, poa_wh_m2_day, uva_wh_m2_day, uv_poa_wh_m2_day) < 0 or exceeds(uva_wh_m2_day, uv_wh_m2_day);
