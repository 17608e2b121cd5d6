-- What the checks share. Each other file is named after a table, and holds queries that return no rows once a refresh
-- has finished. The comment before a query says what holds.

-- The keys that occur twice, or have a NULL. `nullable` names further columns of the key, which may be NULL.
create temp macro grain_violations(table_name, key_columns, nullable := null) as table
from query(format(
    'select {2}, count(*) as row_count from {0} group by all having row_count > 1 or list_contains({3}, true)',
    table_name, key_columns, concat_ws(', ', key_columns, nullable),
    '[' || replace(key_columns, ',', ' is null,') || ' is null]'
));

-- The rows of a series that begin before the one before has ended, or that lie outside their dataset's extent.
create temp macro misplaced_intervals(table_name) as table
select site, dataset, start_utc
from query_table(table_name)
left join internal.datasets using (site, dataset)
qualify start_utc < lag(start_utc + to_seconds(duration_s)) over (partition by site, dataset order by start_utc)
    or (duration_s >= 0 and start_utc >= first_utc and start_utc + to_seconds(duration_s) <= last_utc) is not true;

-- The tolerance is relative, and absolute below 1. NULL differs from every number, and NaN from everything.
create temp macro differs(a, b, tolerance := 1e-6) as
coalesce(abs(a - b) > tolerance * greatest(abs(a), abs(b), 1) or not isfinite(a - b), (a is null) != (b is null));

-- Whether a is greater than b by more than rounding.
create temp macro exceeds(a, b, tolerance := 1e-6) as a > b and differs(a, b, tolerance := tolerance);

create temp macro change_pct(amount, reference) as 100 * (amount / nullif(reference, 0) - 1);

-- Whether an azimuth is passed on the way clockwise from low to high.
create temp macro is_within_arc(azimuth_deg, low_deg, high_deg) as
high_deg - low_deg = 360 or (azimuth_deg - low_deg + 360) % 360 <= (high_deg - low_deg + 360) % 360;

-- The optima under each dataset's default sky model.
create temp view default_optima as
select optimum_orientation.*
from optimum_orientation
join result_inputs using (site, dataset, band)
where sky_model = default_sky_model;

-- Each period with each of its months, and the name of that month as a period.
create temp view months_of_periods as
select whole.period, part.period as month_period, part.sort_order as month
from periods as whole
join periods as part on part.kind = 'month' and list_contains(whole.months, part.sort_order);

-- The rows of an atlas's table whose figures cannot be. They are stored with one decimal.
create temp macro impossible_atlas_rows(table_name) as table
from query_table(table_name)
where least(ghi_wh_m2_day, uv_irradiation_wh_m2_day, gain_pct, uv_gain_pct, one_day_pct, specific_yield_kwh_kwp) < 0
    or tilt_deg not between 0 and 90 or uv_tilt_deg not between 0 and 90
    or uv_irradiation_wh_m2_day > irradiation_wh_m2_day + 0.1
    or one_day_pct > two_day_pct or two_day_pct > 100
    or one_day_low_pct not between 0 and least(one_day_pct, two_day_low_pct) or two_day_low_pct > two_day_pct;
