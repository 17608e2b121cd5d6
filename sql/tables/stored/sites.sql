-- One row per site.
create table sites (
    site varchar not null,
    name varchar not null, -- The site's name.
    latitude_deg double not null, -- Latitude, north positive.
    longitude_deg double not null, -- Longitude, east positive.
    altitude_m double, -- Height above sea level; where it is NULL, analyses take that of a grid, which result_inputs gives.
    albedo double[], -- Ground reflectance from January to December; NULL takes the setting.
    preferred_dataset varchar, -- The dataset that the user chose as primary.
    site_group varchar, -- The group of sites that it is regressed with.
    aerosol_from varchar, -- The site whose aerosol it borrows.
    feeds varchar[], -- The providers that feed it; aeronet may be followed by a colon and its station.
    uv_albedo double[], -- Ground reflectance in the UV from January to December; NULL takes the setting.
    timezone varchar -- The civil time of its tariffs and loads; NULL takes the longitude's whole-hour zone, without daylight saving.
);
