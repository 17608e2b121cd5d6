-- One row per run of consecutive steps of internal.steps, which is a view of this.
-- A list lacks the zeros that its run begins with, and is NULL if the run has no value of that variable.
-- The lists are double precision, in which DuckDB compresses numbers with few decimals, and the view makes them single.
create table internal.step_runs (
    site varchar not null,
    dataset varchar not null,
    band varchar not null,
    first_utc timestamp not null, -- The start of its first step.
    duration_s integer not null, -- The length of each step.
    step_count integer not null, -- How many steps it has.
    dark_count integer not null default 0, -- How many of its last steps are zero in every variable, and so in no list.
    date date not null, -- The same for each step.
    ghi_w_m2 double[], -- By step.
    dni_w_m2 double[], -- By step.
    dhi_w_m2 double[], -- By step.
    uva_w_m2 double[], -- By step.
    is_observed boolean, -- The same for each step.
    is_split_modelled boolean not null, -- The same for each step.
    weight_h float not null, -- The same for each step.
    day_share double[] not null -- By step.
);
