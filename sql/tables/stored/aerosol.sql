-- One row per dataset and interval: aerosol and gases as the files gave them, in UTC and standard units.
create table aerosol (
    site varchar not null,
    dataset varchar not null,
    start_utc timestamp not null,
    duration_s integer not null,
    aod500 double, -- Aerosol optical depth at 500 nm.
    angstrom_exponent double, -- Ångström exponent; AERONET's is for 440 to 870 nm.
    ssa double, -- Single-scattering albedo; AERONET's is at 440 nm.
    asymmetry double, -- Asymmetry factor; AERONET's is at 440 nm.
    precipitable_water_cm double, -- Total column water vapour.
    ozone_du double, -- Total column ozone, in Dobson units.
    pm2_5_ug_m3 double, -- Particles up to 2.5 µm at the ground.
    pm10_ug_m3 double -- Particles up to 10 µm at the ground.
);
