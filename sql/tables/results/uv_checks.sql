-- One row per dataset with supplied UV and month with rows: what quality control found in that UV.
create table internal.uv_checks (
    site varchar not null,
    dataset varchar not null,
    year integer not null,
    month integer not null,
    uv_coverage_pct double, -- Extraterrestrial irradiation in intervals with usable supplied UV, as a percentage of the month's.
    uv_impossible_count integer, -- Rows with UV beyond its physical limits; that value is not used.
    uv_stuck_count integer, -- Rows in which UV is frozen, or zero in broad daylight; that value is not used.
    uv_night_offset_count integer, -- Rows with UV beyond ±0.3 W/m² at night; they count as dark.
    uvb_implausible_count integer -- Rows whose UV-B cannot be right beside their UV or GHI; it is modelled instead.
);
