-- The key is unique, and never NULL.
from grain_violations('yearly_pv_yield', 'site, dataset, system, year');

-- Its year is complete.
from yearly_pv_yield
anti join (from internal.years where is_complete and band = 'broadband') using (site, dataset, year);

-- Energy is the specific yield times the system's rating.
from yearly_pv_yield
left join (select distinct site, dataset, system, rated_kwp from pv_yield) using (site, dataset, system)
where differs(energy_kwh, specific_yield_kwh_kwp * rated_kwp);
