-- One row per dataset and basis with an aerosol result: what it rests on.
create table aerosol_inputs (
    site varchar not null,
    dataset varchar not null,
    basis varchar not null, -- modelled (both skies from the model) or measured (measured clear periods against a bias-corrected clean sky).
    aerosol_dataset varchar not null, -- The dataset that the optical depth is from.
    quality_level varchar, -- AERONET's level: 1.0 (unscreened), 1.5 (cloud-screened) or 2.0 (quality-assured).
    clean_aod500 double not null, -- Optical depth of the clean sky.
    match_within_min double not null, -- How near in time a sample must be.
    tilt_deg double not null, -- Tilt towards the equator of the plane for poa: the site's optimum, else its latitude.
    assumed_inputs varchar -- The inputs that come from indicative settings.
);
