-- One row per site with aerosol data of its own.
select site, bool_or(origin = 'measured') as is_measured
from aerosol_inputs
join datasets using (site, dataset)
where basis = 'modelled' and borrowed_from is null
group by site
