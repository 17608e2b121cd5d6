select
    coalesce(site_group, 'ungrouped') as site_group, band, period,
    site, latitude_deg,
    -- A site's own hills say nothing about its latitude.
    coalesce(open_horizontal_wh_m2_day, horizontal_wh_m2_day) as horizontal_wh_m2_day,
    coalesce(open_tilt_deg, optimum_tilt.tilt_deg) as tilt_deg
from optimum_tilt join sites using (site) join periods using (period)
left join horizon_effect using (site, dataset, band, facing, period)
where kind != 'season' and optimum_tilt.tilt_deg is not null
    and site not in (select site from site_estimates)
order by site_group, band, sort_order, site;
