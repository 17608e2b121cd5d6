-- The key is unique, and never NULL.
from grain_violations('estimate_stations', 'site, station');

-- The station exists, and is not itself estimated.
from estimate_stations where station not in (select site from sites) or station in (select site from site_estimates);

-- An estimate has as many stations as it says, and their weights add up.
from (select site, count(*) as row_count, sum(weight_pct) as total_pct from estimate_stations group by site)
full join (from site_estimates where station_count > 0) using (site)
where row_count is distinct from station_count or differs(total_pct, 100);
