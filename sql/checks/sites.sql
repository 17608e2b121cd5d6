-- The key is unique, and never NULL.
from grain_violations('sites', 'site');

-- It lies on Earth, and has twelve albedos or none in each band.
from sites
where abs(latitude_deg) > 90 or abs(longitude_deg) > 180
    or len(albedo) != 12 or list_min(albedo) < 0 or list_max(albedo) > 1
    or len(uv_albedo) != 12 or list_min(uv_albedo) < 0 or list_max(uv_albedo) > 1;

-- It borrows aerosol from another site, which exists.
from sites
anti join sites as lenders on lenders.site = sites.aerosol_from and lenders.site != sites.site
where aerosol_from is not null;

-- Its preferred dataset exists.
from sites
anti join internal.datasets on datasets.site = sites.site and dataset = preferred_dataset
where preferred_dataset is not null;
