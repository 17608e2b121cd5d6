-- One row per dataset of a system and interval.
create table internal.measurements (
    site varchar not null,
    dataset varchar not null,
    start_utc timestamp not null,
    duration_s integer not null,
    poa_w_m2 double, -- Global irradiance on the system's plane, mean over the interval.
    power_w double, -- AC power, mean over the interval.
    dc_power_w double, -- DC power at the inverter's input, mean over the interval.
    temp_module_c double -- Temperature at the back of a module.
);
