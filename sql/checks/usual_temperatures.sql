-- The key is unique, and never NULL.
from grain_violations('internal.usual_temperatures', 'site, month, solar_hour');

-- Its dataset exists.
from internal.usual_temperatures anti join internal.datasets using (site, dataset);

-- It is an hour of a month, with a possible temperature.
from internal.usual_temperatures
where month not between 1 and 12 or solar_hour not between 0 and 23 or temp_air_c not between -110 and 80;
