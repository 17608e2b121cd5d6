-- The upgrade then packs the rows of radiation into this, and puts a view in that table's place.
create table internal.radiation_runs (
    site varchar not null,
    dataset varchar not null,
    first_utc timestamp not null,
    duration_s integer not null,
    step_count integer not null,
    ghi_w_m2 double[],
    dni_w_m2 double[],
    dhi_w_m2 double[],
    uva_w_m2 double[],
    uvb_w_m2 double[],
    uv_w_m2 double[],
    sunshine_h double[],
    ghi_clear_w_m2 double[],
    dni_clear_w_m2 double[],
    dhi_clear_w_m2 double[],
    uv_295_385_w_m2 double[]
);
