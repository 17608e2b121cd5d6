-- One row per dataset and solar day with data. A day under 90 % covered has no irradiation; the others are scaled to a
-- whole day.
create table resource_daily (
    site varchar not null,
    dataset varchar not null,
    date date not null,
    ghi_wh_m2_day double,
    poa_wh_m2_day double, -- Irradiation on the dataset's yearly optimum towards the equator, under the default sky model.
    uva_wh_m2_day double, -- Horizontal UV-A (315 to 400 nm) per day.
    uv_wh_m2_day double,
    uv_poa_wh_m2_day double, -- UV on the dataset's yearly optimum for UV towards the equator, under the default sky model.
    coverage_pct double not null, -- Extraterrestrial irradiation in intervals with usable GHI (in a dataset without it, UV), as a percentage of the day's.
    uv_coverage_pct double -- Extraterrestrial irradiation in intervals with usable UV, as a percentage of the day's.
);
