-- Each site, with when its sunshine and its irradiance were last computed; NULL while it is stale.
select
    site,
    max(computed_utc)::varchar as stamp,
    site in (select site from internal.sunshine_datasets) as has_sunshine,
    site in (select site from result_inputs where band = 'broadband' and light_source = 'supplied') as has_ghi,
    site in (
        select site from sunshine_scores union select site from internal.datasets where derived_from is not null
    ) as had_sunshine,
    site in (
        select site
        from internal.months
        join internal.datasets using (site, dataset)
        where band = 'broadband' and derived_from is null and year_count > 0
        group by site, dataset
        having count(*) = 12
    ) as has_a_year
from sites
left join (from internal.analysis_state where analysis in ('sunshine', 'broadband')) using (site)
group by site
order by site;
