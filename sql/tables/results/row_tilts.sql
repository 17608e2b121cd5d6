-- One row per dataset with all twelve months, and spacing of PV rows that are given no tilt.
create table internal.row_tilts (
    site varchar not null,
    dataset varchar not null,
    ground_coverage_ratio double not null, -- A row's slant width over the distance from row to row.
    tilt_deg integer not null -- The tilt towards the equator with the most irradiation in the year.
);
