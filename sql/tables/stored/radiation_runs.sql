-- One row per run of consecutive steps of radiation, which is a view of this.
-- A list lacks the zeros that its run begins with, and is NULL if the run has no value of that variable.
create table internal.radiation_runs (
    site varchar not null,
    dataset varchar not null,
    first_utc timestamp not null, -- The start of its first step.
    duration_s integer not null, -- The length of each step.
    step_count integer not null, -- How many steps it has.
    ghi_w_m2 double[], -- By step.
    dni_w_m2 double[], -- By step.
    dhi_w_m2 double[], -- By step.
    uva_w_m2 double[], -- By step.
    uvb_w_m2 double[], -- By step.
    uv_w_m2 double[], -- By step.
    sunshine_h double[], -- By step.
    ghi_clear_w_m2 double[], -- By step.
    dni_clear_w_m2 double[], -- By step.
    dhi_clear_w_m2 double[], -- By step.
    uv_295_385_w_m2 double[] -- By step.
);
