-- The key is unique, and never NULL.
from grain_violations('internal.period_months', 'site, dataset, band, period, month');

-- Its month exists.
from internal.period_months anti join internal.months using (site, dataset, band, month);

-- The month belongs to the period.
from internal.period_months anti join months_of_periods using (period, month);

-- The weight is the month's share of the period's days, and a result takes all the months.
from internal.period_months
join internal.months using (site, dataset, band, month)
window whole as (partition by site, dataset, band, period)
qualify differs(weight, days / sum(days) over whole) or has_result != bool_and(missing_reason is null) over whole;
