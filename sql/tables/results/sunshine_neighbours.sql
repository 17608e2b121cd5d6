-- One row per site with sunshine hours and near site with GHI from files, itself included. The nearest is always here.
create table internal.sunshine_neighbours (
    site varchar,
    reference_site varchar, -- The near site.
    distance_km double -- How far apart the two sites are.
);
