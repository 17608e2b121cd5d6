-- One row per dataset with sunlight and month of each year that it touches: what quality control found.
create table internal.month_checks (
    site varchar not null,
    dataset varchar not null,
    year integer not null,
    month integer not null,
    coverage_pct double not null, -- Extraterrestrial irradiation in intervals with usable data, as a percentage of all of it in the months used.
    is_used boolean, -- True when the month's sunlight is covered well enough to enter the results.
    impossible_count integer, -- Rows with a component beyond its physical limits; that value is not used.
    stuck_count integer, -- Rows in which a component is frozen, or the sensors read zero in broad daylight; that value is not used.
    night_offset_count integer, -- Rows with GHI beyond ±4 W/m² at night; they count as dark.
    negative_night_count integer, -- Those of them that are negative: the sensor's zero offset, not irradiance.
    inconsistent_count integer, -- Rows whose components do not add up; GHI is kept and split again.
    implausible_diffuse_count integer, -- Rows whose diffuse share cannot be right; GHI is kept and split again.
    level_change_pct double, -- Change in the clearness of the year's brightest days, as a percentage of the previous year's.
    has_level_shift boolean -- True when that change exceeds 10 %: a sensor may have drifted or been replaced. The data is still used.
);
