-- One row per site and band: the dataset that represents the site. The user's choice wins; then the most months with a
-- result, irradiation from files before irradiation from sunshine hours, supplied UV before modelled,
-- horizontal irradiance before that of a tilted plane, the finest kind of step,
-- supplied beam and diffuse before modelled, and the most years.
create view primary_datasets as
with records as (
    select site, dataset, band, count(*) filter (year_count > 0) as month_count, min(year_count) as year_count
    from internal.months
    group by site, dataset, band
)
select site, band, dataset
from result_inputs
join records using (site, dataset, band)
join internal.datasets using (site, dataset)
join sites using (site)
qualify 1 = row_number() over (
    partition by site, band
    order by
        (dataset is not distinct from preferred_dataset and month_count > 0) desc,
        month_count desc,
        derived_from is not null,
        light_source in ('modelled', 'calibrated'),
        contains(source, '_from_plane'),
        list_position(['subdaily', 'daily', 'monthly'], step),
        modelled_split_pct > 50,
        year_count desc,
        dataset
);
