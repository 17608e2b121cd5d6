-- One row per dataset, plant and design: the run of days that its buffers are worked out on.
create table internal.treatment_days (
    site varchar not null,
    dataset varchar not null,
    plant varchar not null,
    design varchar not null, -- How the collector is tilted, as in treatment_design.
    first_date date not null, -- The day that the lists start on.
    batches double[] not null,
    is_observed boolean[] not null, -- False for a day that is covered under 90 %.
    is_drawn boolean[], -- True for a day that is drawn from its month's distribution; buffers try those in many orders.
    scatter double[] -- The relative standard error of a day's irradiation, where that is estimated from sunshine hours.
);
