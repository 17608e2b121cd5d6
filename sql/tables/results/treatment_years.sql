-- One row per dataset, plant, design and complete year.
create table internal.treatment_years (
    site varchar not null,
    dataset varchar not null,
    plant varchar not null,
    design varchar not null, -- How the collector is tilted.
    year integer not null,
    batches double not null
);
