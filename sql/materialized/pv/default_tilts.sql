with optima as (
    select site, dataset, tilt_deg
    from optimum_orientation
    join result_inputs using (site, dataset, band)
    where band = 'broadband' and sky_model = default_sky_model and facing = 'equator' and period = 'year'
),
of_sites as (
    select site, tilt_deg from optima semi join (from primary_datasets where band = 'broadband') using (site, dataset)
)
select
    site, dataset,
    coalesce(optima.tilt_deg, of_sites.tilt_deg, round_even(abs(latitude_deg), 0)) as tilt_deg,
    case when coalesce(optima.tilt_deg, of_sites.tilt_deg) is null then 'latitude' else 'optimum' end as source
from internal.datasets
join sites using (site)
left join optima using (site, dataset)
left join of_sites using (site)
order by site, dataset;
