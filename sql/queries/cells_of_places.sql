-- For each place, counted from 0, the cell of an atlas that holds it, if that has GHI in every month.
with cells as (
    select null as place, latitude_deg, longitude_deg from atlas_cells where atlas = $atlas and ghi_wh_m2_day is not null
),
places as (
    select
        unnest(range(len($latitudes::double[]))) as place,
        unnest($latitudes::double[]) as latitude_deg,
        unnest($longitudes::double[]) as longitude_deg
),
corner as (
    select min(latitude_deg) - $cell_height_deg / 2 as south_deg, min(longitude_deg) - $cell_width_deg / 2 as west_deg
    from cells
),
numbered as (
    select
        place, latitude_deg, longitude_deg,
        floor((latitude_deg - south_deg) / $cell_height_deg) as cell_row,
        floor((longitude_deg - west_deg + 360) % 360 / $cell_width_deg) as cell_column
    from (from cells union all from places), corner
),
found as (
    select wanted.place, cell.latitude_deg, cell.longitude_deg
    from (from numbered where place is not null) as wanted
    join (from numbered where place is null) as cell using (cell_row, cell_column)
)
select place, latitude_deg, longitude_deg, list(ghi_wh_m2_day order by sort_order) as ghi_wh_m2_day
from found
join atlas_months using (latitude_deg, longitude_deg)
join periods using (period)
where atlas = $atlas and kind = 'month'
group by all
having count(atlas_months.ghi_wh_m2_day) = 12
