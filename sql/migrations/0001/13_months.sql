-- One row per dataset with sunlight and calendar month.
create table internal.months (
    site varchar not null,
    dataset varchar not null,
    month integer not null, -- 1 to 12.
    days double not null, -- Mean length of the month in the years used.
    year_count integer not null, -- Years in which the month is covered well enough to use.
    coverage_pct double not null, -- Extraterrestrial light in intervals with usable data, as a percentage of all of it in the months used.
    ghi_wh_m2_day double, -- Global horizontal irradiation per day.
    albedo double not null, -- Ground reflectance used.
    missing_reason varchar -- Why there is no result.
);
