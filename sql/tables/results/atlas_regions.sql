-- One row per atlas and region: the yearly results of its cells, weighted by the area that each shares with it.
create table atlas_regions (
    atlas varchar not null,
    region varchar not null, -- The region's id, unique within its atlas.
    name varchar not null, -- The region's name, which others may share.
    latitude_deg double not null, -- Of a point inside the region.
    longitude_deg double not null, -- Of that point, from -180 to 180.
    area_km2 double not null, -- The whole region's area.
    cell_count integer not null, -- The cells with data that it touches.
    covered_pct double not null, -- The share of its area that has yearly results. The figures stand for that part only.
    altitude_m double, -- The mean of its cells' centres.
    ghi_wh_m2_day double, -- Horizontal irradiation.
    tilt_deg double, -- The mean best tilt for sunlight, facing the equator, on the side of it where most of the region lies.
    irradiation_wh_m2_day double, -- On each cell's best plane.
    gain_pct double, -- Its gain over the horizontal.
    uv_tilt_deg double, -- The mean best tilt for UV, as tilt_deg.
    uv_irradiation_wh_m2_day double, -- UV on each cell's best plane.
    uv_gain_pct double, -- Its gain over the horizontal.
    one_day_pct double, -- Days on which flat containers meet the atlas's rule of disinfection.
    two_day_pct double, -- Days on which they meet it on that day or with the next.
    one_day_low_pct double, -- one_day_pct with the sunlight at the low end of its 90 % range. Advice rests on this.
    two_day_low_pct double, -- The same of two_day_pct.
    plant_covered_pct double, -- The share of its area where the atlas's plant has a design; NULL without a plant.
    collector_area_m2 double, -- Of the plant's recommended design. NULL if over 1 % of the covered part has no design.
    buffer_m3 double, -- Of that design, and NULL likewise.
    cost_per_m3 double, -- Of that design, and NULL likewise.
    frost_pct double, -- The plant's operating hours with the water below 0 °C, in its worst cell. The cost has no heating.
    cooling_pct double, -- Those in which its water must be cooled, in its worst cell. The cost leaves that out too.
    specific_yield_kwh_kwp double, -- A year's AC energy of the atlas's PV system.
    aerosol_loss_pct double -- What aerosol takes of the GHI of a clean, clear sky with the sun above 10°, where optical depth is given.
);
