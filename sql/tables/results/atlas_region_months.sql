-- One row per atlas, region and calendar month with data: its cells' results, weighted as in atlas_regions.
create table atlas_region_months (
    atlas varchar not null,
    region varchar not null, -- The region's id, as in atlas_regions.
    period varchar not null,
    covered_pct double not null, -- The share of the region's area that has this month. The figures stand for that part only.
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
    specific_yield_kwh_kwp double, -- The month's AC energy of the atlas's PV system.
    aerosol_loss_pct double -- What aerosol takes of the GHI of a clean, clear sky with the sun above 10°, where optical depth is given.
);
