-- One row per site, calendar month and solar hour for which the site has no air temperature and a near site has one.
create table internal.nearby_temperatures (
    site varchar not null,
    dataset varchar not null, -- Any of the site's datasets: the rows serve them all.
    month integer not null,
    solar_hour integer not null, -- The start of the hour, in mean solar time.
    nearby_site varchar not null, -- The nearest site that has it.
    temp_air_c double not null -- That site's mean air temperature, corrected to this one's altitude.
);
