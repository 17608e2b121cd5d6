-- One row per dataset and interval: sunlight as the files gave it, in UTC and standard units.
create table radiation (
    site varchar not null,
    dataset varchar not null,
    start_utc timestamp not null,
    duration_s integer not null,
    ghi_w_m2 double, -- Global horizontal irradiance, mean over the interval.
    dni_w_m2 double, -- Direct normal irradiance, mean over the interval.
    dhi_w_m2 double, -- Diffuse horizontal irradiance, mean over the interval.
    uva_w_m2 double, -- Horizontal UV-A (315 to 400 nm), mean over the interval.
    uvb_w_m2 double, -- Horizontal UV-B (280 to 315 nm, never erythemal), mean over the interval.
    uv_w_m2 double, -- Horizontal UV (280 to 400 nm), mean over the interval.
    sunshine_h double, -- Bright sunshine, total over the interval.
    ghi_clear_w_m2 double, -- The provider's global horizontal irradiance under a clear sky.
    dni_clear_w_m2 double, -- The provider's direct normal irradiance under a clear sky.
    dhi_clear_w_m2 double, -- The provider's diffuse horizontal irradiance under a clear sky.
    uv_295_385_w_m2 double -- Horizontal UV as a radiometer for 295 to 385 nm reads it, mean over the interval.
);
