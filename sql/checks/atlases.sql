-- The key is unique, and never NULL.
from grain_violations('atlases', 'atlas');

-- Its counts are those of its rows.
from atlases
where cell_count != (select count(*) from atlas_cells where atlas_cells.atlas = atlases.atlas)
    or region_count != (select count(*) from atlas_regions where atlas_regions.atlas = atlases.atlas);

-- A cell has a size, and a plant comes with a currency and with the reason why it is indicative.
from atlases
where least(cell_height_deg, cell_width_deg) <= 0
    or (plant is null) != (currency is null) or (plant is null) != (plant_indicative_reason is null);
