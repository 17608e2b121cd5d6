-- The lowest and highest of each yearly figure among an atlas's cells.
select
    count(ghi_wh_m2_day) as yearly_count,
    count(collector_area_m2) as designed_count,
    count(collector_area_m2) filter (frost_pct >= 1) as frosty_count,
    count(collector_area_m2) filter (cooling_pct >= 1) as cooled_count,
    [min(columns(* exclude (atlas))), max(columns(* exclude (atlas)))]
from atlas_cells
where atlas = ?;
