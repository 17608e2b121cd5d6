-- One row per atlas and grid cell with data: its yearly results. They are NULL where the grid lacks a month.
create table atlas_cells (
    atlas varchar not null,
    latitude_deg double not null, -- Of the cell's centre.
    longitude_deg double not null, -- Of the cell's centre, from -180 to 180.
    altitude_m double, -- That of the cell's centre.
    ghi_wh_m2_day double, -- Horizontal irradiation.
    tilt_deg integer, -- The best tilt for sunlight, facing the equator.
    irradiation_wh_m2_day double, -- On that plane.
    gain_pct double, -- Its gain over the horizontal.
    uv_tilt_deg integer, -- The best tilt for UV, facing the equator.
    uv_irradiation_wh_m2_day double, -- UV on that plane.
    uv_gain_pct double, -- Its gain over the horizontal.
    one_day_pct double, -- Days on which flat containers meet the atlas's rule of disinfection.
    two_day_pct double, -- Days on which they meet it on that day or with the next.
    one_day_low_pct double, -- one_day_pct with the sunlight at the low end of its 90 % range. Advice rests on this.
    two_day_low_pct double, -- The same of two_day_pct.
    collector_area_m2 double, -- Of the recommended design of the atlas's plant. NULL where it has none, or mostly freezes or treats nothing in a month with demand.
    buffer_m3 double, -- Of that design.
    cost_per_m3 double, -- Of that design.
    plant_tilt_deg integer, -- Of that design; NULL if it tracks the sun or is re-tilted.
    frost_pct double, -- The plant's operating hours with the water below 0 °C, in the months with demand. The cost has no heating.
    cooling_pct double, -- Those in which its water must be cooled. The area counts on that, and the cost leaves it out.
    specific_yield_kwh_kwp double, -- A year's AC energy of the atlas's PV system.
    aerosol_loss_pct double -- What aerosol takes of the GHI of a clean, clear sky with the sun above 10°, where optical depth is given.
);
