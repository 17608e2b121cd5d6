-- One row per site and kind of result, as site/dataset/kind: the dataset that stands for the site.
select site || '/' || dataset || '/' || band as primary_key from primary_datasets
union all
select site || '/' || arg_min(dataset, band = 'uv') || '/any' from primary_datasets group by site
union all
select site || '/' || aerosol_dataset || '/aerosol' from site_summary where aerosol_dataset is not null
union all
-- Where the effect of aerosol is measured, that dataset has the irradiance, and another may have the optical depth.
select site || '/' || aerosol_inputs.aerosol_dataset || '/atmosphere'
from aerosol_inputs
semi join (select site, aerosol_dataset as dataset, aerosol_basis as basis from site_summary) using (site, dataset, basis)
