-- One row per period: twelve months, four seasons and the year. Filter on kind before summing.
create table periods (
    period varchar not null, -- jan to dec, djf, mam, jja, son or year. Months follow the site's solar day.
    kind varchar not null, -- month, season or year.
    sort_order integer not null, -- 1 to 12 for months, 13 to 16 for seasons, 17 for the year.
    months integer[] not null, -- The period's months, 1 to 12.
    name_north varchar not null, -- The period's name north of the equator.
    name_south varchar not null -- The period's name south of the equator.
);
insert into periods
select lower(name[:3]), 'month', month, [month], name, name
from (select month, monthname(make_date(2001, month, 1)) as name from range(1, 13) as months (month))
order by month;
insert into periods values
    ('djf', 'season', 13, [12, 1, 2], 'winter', 'summer'),
    ('mam', 'season', 14, [3, 4, 5], 'spring', 'autumn'),
    ('jja', 'season', 15, [6, 7, 8], 'summer', 'winter'),
    ('son', 'season', 16, [9, 10, 11], 'autumn', 'spring'),
    ('year', 'year', 17, range(1, 13), 'year', 'year');
