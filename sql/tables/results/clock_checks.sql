-- One row per sub-daily dataset with irradiance or a PV system's power: what the sun says of its clock.
create table clock_checks (
    site varchar not null,
    dataset varchar not null,
    evidence varchar, -- closure (of GHI, DNI and DHI) or edges (sunrise, sunset and cloudless days); NULL if there was none.
    day_count integer not null, -- Days behind the estimate.
    offset_min double, -- Minutes that would put the stored times under the sun, on the clock's usual setting.
    offset_error_min double, -- Standard error of that offset, from the scatter between days.
    jump_count integer not null, -- Times that the clock jumped, as for daylight saving.
    clock_shift_min double not null, -- Minutes that analyses add to the stored times over most of the record.
    variable varchar -- The column that was checked, such as ghi_w_m2 or power_w.
);
