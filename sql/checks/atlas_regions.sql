-- The key is unique, and never NULL.
from grain_violations('atlas_regions', 'atlas, region');

-- It belongs to an atlas, and has a border.
from atlas_regions
anti join (from internal.atlas_borders join atlases using (atlas)) using (atlas, region, name);

-- Its figures are possible.
from impossible_atlas_rows('atlas_regions');

-- It has an area. What is covered has figures, and a plant has a design only there.
from atlas_regions
where area_km2 <= 0 or covered_pct not between 0 and 100 or (covered_pct > 0 and ghi_wh_m2_day is null)
    or plant_covered_pct > covered_pct;
