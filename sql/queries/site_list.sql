-- One row per site, for `tilthouse site list`.
select
    site, sites.name, sites.latitude_deg, sites.longitude_deg, altitude_m, site_group, tilt_deg, uv_tilt_deg,
    (select count(*) from datasets where datasets.site = sites.site) as datasets, feeds, estimated_from
from sites
join site_summary using (site)
order by site
