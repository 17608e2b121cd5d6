-- One row per dataset, PV system and calendar month with a result: the mean day, by solar hour.
create table internal.pv_hours (
    site varchar not null,
    dataset varchar not null,
    system varchar not null,
    month integer not null,
    ac_w_kwp float[] not null -- Mean AC power over rated power, in the hours from 0 to 23.
);
