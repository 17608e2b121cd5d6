-- One row per time that the user created or changed a site, with the name and place given then. The rest is NULL.
create table internal.site_edits (
    site varchar not null,
    after_id bigint not null, -- The last load or change before it.
    edited_utc timestamp not null, -- When it was made.
    name varchar, -- The site's name.
    latitude_deg double, -- Latitude, north positive.
    longitude_deg double, -- Longitude, east positive.
    altitude_m double -- Height above sea level.
);
