-- One row per dataset and solar day with data. A day under 90 % covered has no irradiation; the others are scaled to a whole day.
create table resource_daily (
    site varchar not null,
    dataset varchar not null,
    date date not null,
    ghi_wh_m2_day double,
    poa_wh_m2_day double, -- Irradiation on the dataset's yearly optimum towards the equator, under the default sky model.
    coverage_pct double not null -- Extraterrestrial light in intervals with usable data, as a percentage of the day's.
);
