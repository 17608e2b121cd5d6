-- One row per dataset and calendar month: the atmosphere that its clear sky is modelled with.
create table internal.atmosphere (
    site varchar not null,
    dataset varchar not null,
    month integer not null,
    aod500 double not null, -- Aerosol optical depth at 500 nm.
    aod_source varchar not null, -- The dataset that the optical depth is from; interpolated from other months; or assumed, and indicative.
    angstrom_exponent double not null, -- Ångström exponent; AERONET's is for 440 to 870 nm.
    exponent_source varchar not null, -- The same for the Ångström exponent.
    ssa double not null, -- Single-scattering albedo; AERONET's is at 440 nm.
    ssa_source varchar not null, -- The same for the single-scattering albedo.
    ozone_du double not null, -- Total column ozone, in Dobson units.
    ozone_source varchar not null, -- The same for ozone.
    precipitable_water_cm double not null, -- Total column water vapour.
    water_source varchar not null, -- The same for water vapour.
    asymmetry double, -- Asymmetry factor; AERONET's is at 440 nm.
    asymmetry_source varchar -- The same for the asymmetry factor.
);
