-- One row per calendar month. Group by its seasons; there are no rows for seasons or the year.
create view bi.periods as
select
    months.period, -- jan to dec.
    months.sort_order as month,
    months.name_north as name, -- The month's name.
    seasons.period as season, -- djf, mam, jja or son.
    seasons.name_north as season_north, -- The season's name north of the equator.
    seasons.name_south as season_south -- The season's name south of the equator.
from main.periods as months
join main.periods as seasons on seasons.kind = 'season' and list_contains(seasons.months, months.sort_order)
where months.kind = 'month'
order by month;
