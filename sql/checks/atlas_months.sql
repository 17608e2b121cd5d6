-- The key is unique, and never NULL.
from grain_violations('atlas_months', 'atlas, latitude_deg, longitude_deg, period');

-- It is a month of a cell.
from atlas_months
anti join (from atlas_cells, periods where kind = 'month') using (atlas, latitude_deg, longitude_deg, period);

-- Its figures are possible.
from impossible_atlas_rows('atlas_months');

-- A cell's year lies between its months, and needs all twelve.
select atlas, latitude_deg, longitude_deg
from atlas_months as months
join atlas_cells as cells using (atlas, latitude_deg, longitude_deg)
where cells.ghi_wh_m2_day is not null
group by atlas, latitude_deg, longitude_deg, cells.ghi_wh_m2_day
having count(months.ghi_wh_m2_day) != 12
    or cells.ghi_wh_m2_day not between min(months.ghi_wh_m2_day) and max(months.ghi_wh_m2_day);
