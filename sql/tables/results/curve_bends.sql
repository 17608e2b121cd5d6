-- One row per row of internal.tilt_curves, which is a view of this: a curve as its second differences, which are small.
create table internal.curve_bends (
    site varchar not null,
    dataset varchar not null,
    band varchar not null,
    month integer not null,
    azimuth_deg integer not null,
    unit_wh_m2_day double not null, -- The power of two that the other numbers count.
    flat bigint not null, -- The irradiation at a tilt of 0.
    slope bigint not null, -- Its change from a tilt of 0 to 1.
    bends bigint[] not null -- The change of the slope at each tilt from 1 to 89.
);
