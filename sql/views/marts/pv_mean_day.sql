-- One row per dataset, PV system, calendar month with a result and solar hour: the power on the month's mean day. A step
-- of the data is shared among the hours that it touches.
create view pv_mean_day as
select
    site, dataset, system, period,
    unnest(range(24))::integer as solar_hour, -- The hour's start, in mean solar time.
    unnest(ac_w_kwp)::double as ac_w_kwp -- Mean AC power over rated power.
from internal.pv_hours
join periods on month = sort_order;
