-- One row per dataset and band: its yearly answer, and the record that it rests on.
select
    dataset_summary.*,
    primary_datasets.dataset is not null as is_primary,
    step,
    is_typical_year,
    date_sub('day', first_utc, last_utc) as record_days,
    years.indicative_reason as p90_indicative_reason
from dataset_summary
join datasets using (site, dataset)
left join primary_datasets using (site, dataset, band)
left join (from uncertainty where quantity = 'irradiation') as years using (site, dataset, band)
