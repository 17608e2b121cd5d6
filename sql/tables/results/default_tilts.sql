-- One row per dataset: the tilt towards the equator of a PV system that is given none.
create table internal.default_tilts (
    site varchar not null,
    dataset varchar not null,
    tilt_deg integer not null, -- The dataset's yearly optimum, else the primary dataset's, else the latitude.
    source varchar not null -- optimum or latitude.
);
