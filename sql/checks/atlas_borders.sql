-- The key is unique, and never NULL.
from grain_violations('internal.atlas_borders', 'atlas, region');

-- It is the border of a region, and a polygon.
from internal.atlas_borders
left join atlas_regions using (atlas, region)
where area_km2 is null or not regexp_matches(geojson, '^\{"type":"(Multi)?Polygon"');
