-- One row per band and step of at most an hour: the light as analyses use it, with all three components.
create table internal.steps (
    site varchar not null,
    dataset varchar not null,
    band varchar not null, -- broadband, or uv (280 to 400 nm).
    start_utc timestamp not null,
    duration_s integer not null,
    date date not null, -- The site's solar day.
    ghi_w_m2 float,
    dni_w_m2 float,
    dhi_w_m2 float,
    uva_w_m2 float,
    is_split_modelled boolean not null, -- True when beam and diffuse come from GHI alone.
    weight_h float not null, -- Hours that the step counts for in the mean day of its month, in its own year.
    day_share float not null -- The step's share, 0 to 1, of its day's extraterrestrial light; 0 without data.
);
