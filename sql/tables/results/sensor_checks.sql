-- One row per dataset with daily or finer irradiance, supplied band and year: whether its sensor has drifted, and
-- whether it is level. The data is used either way.
create table sensor_checks (
    site varchar not null,
    dataset varchar not null,
    band varchar not null,
    year integer not null,
    drift_evidence varchar, -- clear_days (the clearness of each month's brightest days) or ghi (UV against the dataset's GHI).
    drift_pct double, -- Change in the sensor's level, as a percentage of that in its first three years. NULL with under four years of four months each.
    has_drift boolean not null, -- True when that change lasts, and is more than the weather and the climate explain: at least 5 %.
    east_tilt_deg double, -- How far the pyranometer seems to lean east, by the shape of clear days; negative for west. NULL for UV, for daily totals, and with under six clear days.
    clear_day_count integer, -- The clear days behind that.
    is_off_level boolean -- True when it leans by 2° or more, and nine clear days in ten show it. NULL for UV.
);
