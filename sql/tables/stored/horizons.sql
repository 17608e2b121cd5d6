-- One row per point of a site's horizon. Straight lines join the points, round the circle.
create table horizons (
    site varchar not null,
    point integer not null, -- Its place in clockwise order from north, from 1.
    azimuth_deg double not null, -- Direction, clockwise from north.
    elevation_deg double not null, -- Height of the skyline above the level; below 0 counts as 0.
    source varchar not null -- pvgis where it was fetched from there, else the file's name.
);
