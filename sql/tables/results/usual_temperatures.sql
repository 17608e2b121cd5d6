-- One row per site, calendar month and solar hour for which the site's own data have an air temperature.
create table internal.usual_temperatures (
    site varchar not null,
    dataset varchar not null, -- The finest dataset that has it.
    month integer not null,
    solar_hour integer not null, -- The start of the hour, in mean solar time.
    temp_air_c double not null -- Mean air temperature.
);
