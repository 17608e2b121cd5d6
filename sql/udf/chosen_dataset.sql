-- The dataset that a macro was asked for, or the site's primary one. A mistyped id is an error, not an empty result.
create temp macro _chosen_dataset(site_id, dataset_id, band_id) as
coalesce(
    (
        select any_value(_dataset)
        from (
            select site as _site, dataset as _dataset, band as _band, is_primary as _is_primary
            from result_inputs
            left join (select *, true as is_primary from primary_datasets) using (site, band, dataset)
        )
        where _site = site_id and _band = band_id and coalesce(_dataset = dataset_id, _is_primary)
    ),
    error(concat('Site ', site_id, ' has no ', band_id, ' irradiance', ' in dataset ' || dataset_id, '; see the table result_inputs.'))
);
