-- The key is unique, and never NULL.
from grain_violations('internal.feed_marks', 'feed, site, product, year, variable');

-- Its dataset exists.
from internal.feed_marks anti join internal.datasets using (site, dataset);
