-- The key is unique, and never NULL.
from grain_violations('internal.pv_hours', 'site, dataset, system, month');

-- The hours of a mean day add up to its month's yield.
from internal.pv_hours
left join (select *, sort_order as month from pv_yield join periods using (period)) using (site, dataset, system, month)
where differs(list_sum(ac_w_kwp) / 1000, energy_kwh_day / rated_kwp, tolerance := 1e-5);
