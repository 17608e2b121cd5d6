-- One row per dataset and day with samples of optical depth: what that aerosol would do to a clear day, with the sun
-- above 10°. SPECTRL2 may overstate the loss of UV.
create table aerosol_daily (
    site varchar not null,
    dataset varchar not null,
    date date not null,
    aod500 double not null, -- Mean optical depth at 500 nm over those hours.
    angstrom_exponent double not null, -- Ångström exponent; AERONET's is for 440 to 870 nm.
    ghi_change_pct double not null, -- Change in GHI, as a percentage of the clean sky's.
    dni_change_pct double not null, -- Change in DNI, as a percentage of the clean sky's.
    dhi_change_pct double not null, -- Change in DHI, as a percentage of the clean sky's.
    uv_change_pct double not null, -- Change in horizontal UV, as a percentage of the clean sky's.
    poa_change_pct double not null, -- Change on the tilted plane, as a percentage of the clean sky's.
    forcing_w_m2 double not null
);
