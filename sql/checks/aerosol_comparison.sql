-- The key is unique, and never NULL.
from grain_violations('aerosol_comparison', 'site, dataset, reference_dataset');

-- It compares two different datasets with optical depth.
from aerosol_comparison
where dataset = reference_dataset
    or (site, dataset) not in (select (site, aerosol_dataset) from aerosol_inputs)
    or (site, reference_dataset) not in (select (site, aerosol_dataset) from aerosol_inputs);

-- Bias is the difference of the means, and at most the root mean square difference.
from aerosol_comparison
where differs(bias, aod500 - reference_aod500) or exceeds(abs(bias), rmse) or exceeds(r2, 1)
    or within_envelope_pct not between 0 and 100;
