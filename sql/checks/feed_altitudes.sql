-- The key is unique, and never NULL.
from grain_violations('internal.feed_altitudes', 'site');

-- Its site has an altitude.
from internal.feed_altitudes anti join (from sites where altitude_m is not null) using (site);
