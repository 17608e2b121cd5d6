-- One row per dataset with irradiance, band and solar year that it touches.
create table internal.years (
    site varchar not null,
    dataset varchar not null,
    band varchar not null,
    year integer not null,
    coverage_pct double not null, -- The mean of its months' coverage, each as a percentage of the month's extraterrestrial irradiation.
    is_complete boolean not null -- True for a real year with every month usable, and at least 90 % covered.
);
