-- One row per site and band: its primary dataset, and how far that can be trusted.
create view internal.primary_inputs as
select
    site, band, dataset, light_source, is_indicative, indicative_reason,
    origin in ('derived', 'estimated') as is_estimated -- True when the irradiation is estimated from sunshine hours, other sites or an atlas.
from primary_datasets
join result_inputs using (site, dataset, band)
join internal.datasets using (site, dataset);
