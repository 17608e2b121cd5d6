-- One row per dataset and band with light: where the inputs of its results came from.
create table result_inputs (
    site varchar not null,
    dataset varchar not null,
    band varchar not null, -- The waveband: broadband.
    default_sky_model varchar not null, -- The sky model behind optimum_tilt, tilted_irradiation and resource_daily.
    decomposition varchar, -- The model that split GHI into beam and diffuse; NULL if none was needed.
    modelled_split_pct double not null, -- GHI that was split by that model, as a percentage of all GHI used.
    albedo_source varchar not null -- site if the user set the albedo for this site, else assumed.
);
