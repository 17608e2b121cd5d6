-- One row per dataset, basis, quantity, calendar month and solar hour with the sun above 10°: its mean clear sky.
create table internal.aerosol_hours (
    site varchar not null,
    dataset varchar not null,
    basis varchar not null, -- modelled (both skies from the model) or measured (measured clear periods against a bias-corrected clean sky).
    quantity varchar not null, -- ghi, dni, dhi, uv, poa, cpv, or pv_ and a system's name.
    month integer not null,
    solar_hour integer not null, -- The hour of mean solar time that starts then, 0 to 23.
    weight_h double not null, -- Hours that it counts for in the mean day of its month.
    aod500 double not null, -- Aerosol optical depth at 500 nm.
    actual double not null, -- Mean under the actual atmosphere.
    clean double not null -- Mean under the clean atmosphere.
);
