-- One row per band and step of at most an hour: the irradiance as analyses use it, with all three components
-- and with gaps filled.
create table internal.steps (
    site varchar not null,
    dataset varchar not null,
    band varchar not null,
    start_utc timestamp not null,
    duration_s integer not null,
    date date not null,
    ghi_w_m2 float, -- Global horizontal irradiance, mean over the interval.
    dni_w_m2 float, -- Direct normal irradiance, mean over the interval.
    dhi_w_m2 float, -- Diffuse horizontal irradiance, mean over the interval.
    uva_w_m2 float, -- Horizontal UV-A (315 to 400 nm), mean over the interval.
    is_observed boolean, -- True for a loaded value; false in a filled gap, and for an hour cut from a day or a month.
    is_split_modelled boolean not null, -- True when beam and diffuse come from GHI alone.
    weight_h float not null, -- Hours that the step counts for in the mean day of its month, in its own year.
    day_share float not null -- The step's share, 0 to 1, of its day's extraterrestrial irradiation; 0 in a filled gap.
);
