-- One row per dataset and band with irradiance: where the inputs of its results came from.
create table result_inputs (
    site varchar not null,
    dataset varchar not null,
    band varchar not null,
    default_sky_model varchar not null, -- The sky model behind optimum_tilt, tilted_irradiation and resource_daily.
    light_source varchar not null, -- Where most of the irradiation came from: supplied, in_plane (modelled from the irradiance on a tilted plane), sunshine (estimated from sunshine hours), or estimated (see site_estimates); for UV also scaled_uva or scaled_295_385 (from supplied UV-A, or a radiometer for those wavelengths), calibrated (from GHI, scaled to the site's supplied UV) or modelled (from GHI).
    calibration_factor double, -- Supplied over modelled UV where the site has both; the modelled UV is multiplied by it.
    decomposition varchar, -- The model that split the irradiation into beam and diffuse; NULL if none was needed.
    modelled_split_pct double not null, -- Irradiation that was split by that model, as a percentage of all the dataset's irradiation.
    albedo_source varchar not null, -- site if the user set the albedo for this site, else assumed.
    used_altitude_m double, -- The height above sea level that the analyses took.
    altitude_source varchar, -- site if the site has an altitude; else grid, for that of pvlib's grid of 9 km.
    is_indicative boolean not null, -- True when results rest on indicative settings or on implausible UV.
    indicative_reason varchar,
    indicative_reason_code varchar
);
