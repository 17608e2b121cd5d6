-- One row per group of sites and published sunshine model: its scores pooled, with each site counting alike. Sites with
-- sunshine alone take their group's first model that holds at their latitude.
create view sunshine_ranking as
with by_site as (
    select site, model, avg(mbe_wh_m2_day) as mbe, avg(mse_wh2_m4_day2) as mse
    from sunshine_scores
    where model != 'angstrom_prescott_fitted'
    group by site, model
),
pooled as (
    select coalesce(site_group, 'ungrouped') as site_group, model, count(*) as site_count, avg(mbe) as mbe, avg(mse) as mse
    from by_site
    join sites using (site)
    group by all
)
select
    site_group,
    model,
    row_number() over (partition by site_group order by site_count desc, mse, model)::integer as rank, -- 1 for the least RMSE; a model that does not hold at every site comes last.
    site_count, -- Sites scored.
    mbe as mbe_wh_m2_day,
    mse as mse_wh2_m4_day2,
    sqrt(mse) as rmse_wh_m2_day
from pooled;
