-- One row per dataset that its site's horizon is applied to.
create view internal.applied_horizons as
with profiles as (
    select site, concat_ws(' ', string_agg(bearing, ' ' order by point), string_agg(elevation, ' ' order by point)) as profile
    -- Renamed, or a column would clash with the argument azimuth_deg of the macros that read this.
    from horizons as points (site, point, bearing, elevation)
    group by site
)
select
    site,
    dataset,
    profile -- Its azimuths and then its elevations, as text for a UDF.
from internal.datasets
join profiles using (site)
where not includes_horizon;
