-- One row per atlas and region: its border, for maps and exports.
create table internal.atlas_borders (
    atlas varchar not null,
    region varchar not null, -- The region's id, as in atlas_regions.
    name varchar not null, -- The region's name.
    geojson varchar not null -- A Polygon or MultiPolygon in WGS 84, cut at the date line.
);
