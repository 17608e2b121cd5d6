-- One row per dataset and month with rows: its coverage, and what quality control found. The columns that start with
-- uv are for supplied UV, and NULL without any; the other flags are for broadband irradiation.
create table data_quality (
    site varchar not null,
    dataset varchar not null,
    year integer not null,
    month integer not null,
    row_count bigint not null, -- Stored intervals.
    coverage_pct double, -- Extraterrestrial irradiation in intervals with usable GHI, as a percentage of the month's. In a dataset without sunlight, the time with any value, as a percentage of the month.
    is_used boolean, -- True when the month's sunlight is covered well enough to enter the results.
    duplicate_count integer not null, -- Rows of the files that repeated an earlier row's time; the first was stored.
    impossible_count integer, -- Rows with a component beyond its physical limits; that value is not used.
    stuck_count integer, -- Rows in which a component is frozen, or the sensors read zero in broad daylight; that value is not used.
    night_offset_count integer, -- Rows with GHI beyond ±4 W/m² at night; they count as dark.
    negative_night_count integer, -- Those of them that are negative: the sensor's zero offset, not irradiance.
    inconsistent_count integer, -- Rows whose components do not add up; GHI is kept and split again.
    implausible_diffuse_count integer, -- Rows whose diffuse share cannot be right; GHI is kept and split again.
    level_change_pct double, -- Change in the clearness of the year's brightest days, as a percentage of the previous year's.
    has_level_shift boolean, -- True when that change exceeds 10 %: a sensor may have drifted or been replaced. The data is still used.
    uv_coverage_pct double, -- Extraterrestrial irradiation in intervals with usable supplied UV, as a percentage of the month's.
    uv_impossible_count integer, -- Rows with UV beyond its physical limits; that value is not used.
    uv_stuck_count integer, -- Rows in which UV is frozen, or zero in broad daylight; that value is not used.
    uv_night_offset_count integer, -- Rows with UV beyond ±0.3 W/m² at night; they count as dark.
    uvb_implausible_count integer -- Rows whose UV-B cannot be right beside their UV or GHI; it is modelled instead.
);
