-- One row per dataset, band, period and month of that period, with the weight that rolls months up.
create view internal.period_months as
with members as (
    select period, unnest(months) as month from periods
)
select
    site,
    dataset,
    band,
    period,
    month,
    days / sum(days) over period_of_dataset as weight, -- The month's share of the period's days.
    bool_and(year_count > 0) over period_of_dataset as has_result -- True when every month of the period is usable.
from internal.months
join members using (month)
window period_of_dataset as (partition by site, dataset, band, period);
