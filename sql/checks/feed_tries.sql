-- The key is unique, and never NULL.
from grain_violations('internal.feed_tries', 'feed, site, product, year');

-- Its site exists.
from internal.feed_tries anti join sites using (site);
