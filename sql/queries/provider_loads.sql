-- A site's loads that came from providers, with the place that each was asked for.
select load_id, dataset, options ->> 'feed' as feed, options ->> 'feed_place' as place
from loads where site = ? and (options ->> 'feed') is not null;
