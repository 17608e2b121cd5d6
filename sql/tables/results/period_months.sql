-- One row per dataset, band, period and month of that period, with the weight that rolls months up.
create table internal.period_months (
    site varchar,
    dataset varchar,
    band varchar,
    period varchar,
    month integer,
    weight double, -- The month's share of the period's days.
    has_result boolean -- True when every month of the period is usable.
);
