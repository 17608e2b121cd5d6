-- One row per dataset, plant and complete year: what the recommended design could have treated.
create table yearly_treatment (
    site varchar not null,
    dataset varchar not null,
    plant varchar not null,
    year integer not null, -- The solar year.
    batches double not null,
    capacity_m3 double not null, -- Water that can be treated.
    demand_m3 double not null -- Water to be treated.
);
