-- One row per dataset: what its files said about it.
create table internal.datasets (
    site varchar not null,
    dataset varchar not null,
    source varchar not null, -- The format or provider that the data came from.
    step varchar not null, -- subdaily, daily, monthly or irregular.
    origin varchar not null, -- measured or modelled, as the format implies; else unstated.
    is_typical_year boolean not null, -- True for a typical year or climatology, which is stored in 2001.
    includes_horizon boolean not null, -- True when terrain shading is already in the values, so that the site's horizon is not applied.
    first_utc timestamp, -- Start of the first interval.
    last_utc timestamp, -- End of the last interval.
    derived_from varchar, -- For irradiation estimated from sunshine hours, the dataset that holds them.
    borrowed_from varchar, -- For a copy of a neighbour's aerosol, that site.
    system varchar
);
