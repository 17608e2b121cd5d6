-- The key is unique, and never NULL.
from grain_violations('internal.atmosphere', 'site, dataset, month');

-- Its dataset exists.
from internal.atmosphere anti join internal.datasets using (site, dataset);

-- A dataset has all twelve months.
select site, dataset from internal.atmosphere group by all having list(month order by month) != range(1, 13);

-- The atmosphere is physically possible.
from internal.atmosphere
where least(aod500, ozone_du, precipitable_water_cm) < 0 or ssa not between 0 and 1 or abs(asymmetry) > 1;
