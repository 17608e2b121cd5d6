-- The key is unique, and never NULL.
from grain_violations('internal.nearby_temperatures', 'site, month, solar_hour');

-- Its dataset exists.
from internal.nearby_temperatures anti join internal.datasets using (site, dataset);

-- For that hour the near site has a temperature of its own, and the site has none.
from internal.nearby_temperatures
where (nearby_site, month, solar_hour) not in (select (site, month, solar_hour) from internal.usual_temperatures)
    or (site, month, solar_hour) in (select (site, month, solar_hour) from internal.usual_temperatures);
