-- The key is unique, and never NULL.
from grain_violations('internal.sunshine_neighbours', 'site, reference_site');

-- Its site has sunshine hours.
from internal.sunshine_neighbours anti join internal.sunshine_datasets using (site);

-- The neighbour exists, and a site is at no distance from itself.
from internal.sunshine_neighbours
where reference_site not in (select site from sites) or distance_km < 0 or (site = reference_site and distance_km > 0);
