-- One row per dataset with irradiance, band and calendar month.
create table internal.months (
    site varchar not null,
    dataset varchar not null,
    band varchar not null,
    month integer not null,
    days double not null, -- Mean length of the month in the years used.
    year_count integer not null, -- Years in which the month is covered well enough to use.
    coverage_pct double not null, -- Extraterrestrial irradiation in intervals with usable data, as a percentage of all of it in the months used.
    horizontal_wh_m2_day double, -- Mean daily irradiation on the horizontal.
    uva_wh_m2_day double, -- Horizontal UV-A (315 to 400 nm) per day.
    light_source varchar, -- Where most of the irradiation came from: supplied; for UV also scaled_uva or scaled_295_385 (from supplied UV-A, or a radiometer for those wavelengths), calibrated (from GHI, scaled to the site's supplied UV) or modelled (from GHI).
    cloudiness_pct double, -- Extraterrestrial irradiation that arrives while cloud hides the sun, as a percentage of all of it; estimated from DNI, else from UV.
    band_share double not null, -- The band's share, 0 to 1, of sunlight above the atmosphere.
    albedo double not null, -- Ground reflectance used.
    missing_reason varchar, -- Why there is no result.
    missing_reason_code varchar
);
