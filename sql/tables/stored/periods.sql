-- One row per period: twelve months, four seasons and the year. Filter on kind before summing.
create table periods (
    period varchar not null,
    kind varchar not null, -- month, season or year.
    sort_order integer not null, -- 1 to 12 for months, 13 to 16 for seasons, 17 for the year.
    months integer[] not null, -- The period's months, 1 to 12.
    name_north varchar not null, -- The period's name north of the equator.
    name_south varchar not null -- The period's name south of the equator.
);
