-- One row per dataset, basis and calendar month with an aerosol result.
create table internal.aerosol_months (
    site varchar not null,
    dataset varchar not null,
    basis varchar not null, -- modelled (both skies from the model) or measured (measured clear periods against a bias-corrected clean sky).
    month integer not null,
    days double not null, -- Mean length of the month in the years used.
    sampled_days integer not null, -- Days with samples, over all years; 0 for monthly means.
    is_interpolated boolean not null, -- True when a month had under three sampled days, and its atmosphere is interpolated from the others.
    albedo double not null, -- Ground reflectance used.
    measured_share double -- The share, 0 to 1, of the hours of its day that were clear on three days or more.
);
