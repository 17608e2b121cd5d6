-- One row per atlas, grid cell and calendar month with data.
create table atlas_months (
    atlas varchar not null,
    latitude_deg double not null, -- Of the cell's centre.
    longitude_deg double not null, -- Of the cell's centre, from -180 to 180.
    period varchar not null,
    ghi_wh_m2_day double, -- Horizontal irradiation.
    tilt_deg integer, -- The month's best tilt for sunlight, facing the equator.
    irradiation_wh_m2_day double, -- On that plane.
    gain_pct double, -- Its gain over the horizontal.
    uv_tilt_deg integer, -- The month's best tilt for UV, facing the equator.
    uv_irradiation_wh_m2_day double, -- UV on that plane.
    uv_gain_pct double, -- Its gain over the horizontal.
    one_day_pct double, -- Days on which flat containers meet the atlas's rule of disinfection.
    two_day_pct double, -- Days on which they meet it on that day or with the next.
    one_day_low_pct double, -- one_day_pct with the sunlight at the low end of its 90 % range. Advice rests on this.
    two_day_low_pct double, -- The same of two_day_pct.
    specific_yield_kwh_kwp double, -- The month's AC energy of the atlas's PV system.
    aerosol_loss_pct double -- What aerosol takes of the GHI of a clean, clear sky with the sun above 10°, where optical depth is given.
);
