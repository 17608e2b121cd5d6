-- The key is unique, and never NULL.
from grain_violations('internal.datasets', 'site, dataset');

-- Its site exists.
from internal.datasets anti join sites using (site);

-- A dataset from files spans its loads.
from internal.datasets
left join (
    select site, dataset, min(first_utc) as loaded_from_utc, max(last_utc) as loaded_to_utc
    from internal.ledger
    where status = 'active'
    group by all
) using (site, dataset)
where derived_from is null and borrowed_from is null and origin != 'estimated'
    and (first_utc = loaded_from_utc and last_utc = loaded_to_utc) is not true;

-- A derived dataset's sunshine hours exist.
from internal.datasets as derived
anti join internal.sunshine_datasets as sunshine on sunshine.site = derived.site and sunshine.dataset = derived_from
where derived_from is not null;

-- Borrowed aerosol is from the site that its own site names.
from internal.datasets
anti join sites on sites.site = datasets.site and aerosol_from = borrowed_from
where borrowed_from is not null;
