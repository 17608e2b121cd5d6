-- One row per dataset, PV system and complete year.
create table yearly_pv_yield (
    site varchar not null,
    dataset varchar not null,
    system varchar not null,
    year integer not null, -- The solar year.
    energy_kwh double not null, -- AC energy.
    specific_yield_kwh_kwp double not null -- AC energy over rated power.
);
