-- The key is unique, and never NULL.
from grain_violations('horizons', 'site, point');

-- Its site exists.
from horizons anti join sites using (site);

-- The points are numbered from 1, clockwise from north, and lie below the zenith.
from horizons
window clockwise as (partition by site order by point)
qualify point != row_number() over clockwise or azimuth_deg < lag(azimuth_deg) over clockwise
    or azimuth_deg not between 0 and 360 or elevation_deg > 90;
