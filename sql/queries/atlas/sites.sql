-- One row per site: where its answers come from, and its twelve months under the disinfection rule $1, in flat
-- containers as in the atlas $2.
with calendars as (
    select
        site,
        dataset as uv_dataset,
        map(list(period), list(struct_pack(one_day_pct, days_needed, central_days_needed))) as months
    from sodis_feasibility
    where parameters = $1 and plane = 'horizontal'
    group by site, dataset
),
inside as (
    select distinct site, true as is_inside
    from (from atlas_cells join atlases using (atlas) where atlas = $2) as cells
    join sites on sites.latitude_deg between cells.latitude_deg - 0.501 * cell_height_deg and cells.latitude_deg + 0.501 * cell_height_deg
    where abs(fmod(sites.longitude_deg - cells.longitude_deg + 180, 360) - 180) <= 0.501 * cell_width_deg
)
select
    site, name, latitude_deg, longitude_deg, ghi_wh_m2_day, light_source, is_stale, months,
    coalesce(dataset, uv_dataset) is not null and light_source is distinct from 'estimated' as is_station,
    coalesce(is_inside, false) as is_inside
from site_summary
left join calendars using (site, uv_dataset)
left join inside using (site)
order by lower(strip_accents(name)), site
