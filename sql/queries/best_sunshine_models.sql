-- One row per group of the given sites: its best sunshine model.
select site_group, model, rmse_wh_m2_day, mbe_wh_m2_day
from sunshine_ranking
where rank = 1 and site_group in (select coalesce(site_group, 'ungrouped') from sites where list_contains(?, site))
order by site_group
