-- One row per band and solar day with data: the sums of its steps in optimum_series.
create table internal.day_sums (
    site varchar not null,
    dataset varchar not null,
    band varchar not null,
    date date not null,
    coverage double not null, -- The share, 0 to 1, of the day's extraterrestrial irradiation in its observed steps.
    horizontal double, -- Irradiation in Wh/m².
    tilted double, -- The same on the band's yearly optimum towards the equator.
    uva double -- Horizontal UV-A in Wh/m², where every step has it.
);
