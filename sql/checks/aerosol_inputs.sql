-- The key is unique, and never NULL.
from grain_violations('aerosol_inputs', 'site, dataset, basis');

-- Its dataset exists.
from aerosol_inputs anti join internal.datasets using (site, dataset);

-- The dataset with the optical depth exists.
from aerosol_inputs
anti join (select site, dataset as aerosol_dataset from internal.datasets) using (site, aerosol_dataset);
