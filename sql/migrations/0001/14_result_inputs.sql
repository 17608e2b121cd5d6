-- One row per dataset and band with light: where the inputs of its results came from.
create table result_inputs (
    site varchar not null,
    dataset varchar not null,
    band varchar not null,
    default_sky_model varchar not null, -- The sky model behind optimum_tilt, tilted_irradiation and resource_daily.
    light_source varchar not null,
    calibration_factor double, -- Supplied over modelled UV where the site has both; the modelled UV is multiplied by it.
    decomposition varchar, -- The model that split the light into beam and diffuse; NULL if none was needed.
    modelled_split_pct double not null, -- Light that was split by that model, as a percentage of all the dataset's light.
    albedo_source varchar not null, -- site if the user set the albedo for this site, else assumed.
    is_indicative boolean not null, -- True when results rest on indicative settings or on doubtful UV.
    indicative_reason varchar -- The weightiest reason why; NULL when they are not indicative.
);
