-- The key is unique, and never NULL.
from grain_violations('atlas_cells', 'atlas, latitude_deg, longitude_deg');

-- It belongs to an atlas, and lies on the globe.
from atlas_cells
where atlas not in (select atlas from atlases) or abs(latitude_deg) > 90 or abs(longitude_deg) > 180;

-- Its figures are possible.
from impossible_atlas_rows('atlas_cells');

-- An area and a cost are positive, and only an atlas with a plant has them.
from atlas_cells
join atlases using (atlas)
where collector_area_m2 <= 0 or cost_per_m3 < 0 or (plant is null and coalesce(collector_area_m2, cost_per_m3) is not null);

-- A buffer and a tilt belong to a design, and the shares of hours are shares.
from atlas_cells
where buffer_m3 < 0 or plant_tilt_deg not between 0 and 90
    or (collector_area_m2 is null and coalesce(buffer_m3, plant_tilt_deg) is not null)
    or frost_pct not between 0 and 100 or cooling_pct not between 0 and 100;
