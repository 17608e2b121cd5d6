-- One row per dataset and month with rows: its coverage, and what quality control found. The flags are for broadband light.
create table data_quality (
    site varchar not null,
    dataset varchar not null,
    year integer not null,
    month integer not null,
    row_count bigint not null, -- Stored intervals.
    coverage_pct double, -- Extraterrestrial light in intervals with usable GHI, as a percentage of the month's. In a dataset without sunlight, the time with any value, as a percentage of the month.
    is_used boolean,
    duplicate_count integer not null, -- Rows of the files that repeated an earlier row's time; the first was stored.
    impossible_count integer,
    stuck_count integer,
    night_offset_count integer,
    inconsistent_count integer,
    implausible_diffuse_count integer,
    level_change_pct double,
    has_level_shift boolean
);
