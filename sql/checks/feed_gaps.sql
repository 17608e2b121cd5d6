-- The key is unique, and never NULL.
from grain_violations('internal.feed_gaps', 'feed, site, product, year');

-- Its year has been asked for.
from internal.feed_gaps anti join internal.feed_tries using (feed, site, product, year);
