-- The key is unique, and never NULL.
from grain_violations('internal.months', 'site, dataset, band, month');

-- Its dataset has that band.
from internal.months anti join result_inputs using (site, dataset, band);

-- A band has all twelve months.
select site, dataset, band from internal.months group by all having list(month order by month) != range(1, 13);

-- A month has irradiation, or else a reason why not.
from internal.months where (horizontal_wh_m2_day is null) = (missing_reason is null);

-- Lengths, shares and percentages are within their limits, and UV-A is a part of UV.
from internal.months
where days not between 28 and 31 or band_share not between 0 and 1 or albedo not between 0 and 1
    or least(coverage_pct, cloudiness_pct) < 0 or exceeds(greatest(coverage_pct, cloudiness_pct), 100)
    or exceeds(uva_wh_m2_day, horizontal_wh_m2_day);
