-- The key is unique, and never NULL.
from grain_violations('atlas_region_months', 'atlas, region, period');

-- It is a month of a region.
from atlas_region_months
anti join (from atlas_regions, periods where kind = 'month') using (atlas, region, period);

-- Its figures are possible.
from impossible_atlas_rows('atlas_region_months');

-- A month covers all that the year does.
from atlas_region_months as months
join atlas_regions as regions using (atlas, region)
where months.covered_pct not between regions.covered_pct and 100;
