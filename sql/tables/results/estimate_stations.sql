-- One row per estimated site and station that it is estimated from.
create table estimate_stations (
    site varchar not null,
    dataset varchar not null,
    station varchar not null, -- The station's site.
    distance_km double not null, -- How far apart the two sites are.
    weight_pct double not null -- The station's weight, as a percentage of that of all the site's stations.
);
