-- One row per dataset and calendar month: the air that its clear sky is modelled with.
create table internal.atmosphere (
    site varchar not null,
    dataset varchar not null,
    month integer not null,
    aod500 double not null,
    aod_source varchar not null, -- The dataset that the optical depth is from; interpolated from other months; or assumed, and indicative.
    angstrom_exponent double not null,
    exponent_source varchar not null, -- The same for the Ångström exponent.
    ssa double not null,
    ssa_source varchar not null, -- The same for the single-scattering albedo.
    ozone_du double not null,
    ozone_source varchar not null, -- The same for ozone.
    precipitable_water_cm double not null,
    water_source varchar not null -- The same for water vapour.
);
