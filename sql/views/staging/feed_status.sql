-- One row per feed and site, as of the last publish; a folder or URL also has one without a site.
create view feed_status as
with subscribed as (
    select split_part(unnest(feeds), ':', 1) as feed, site from sites
)
select feed, site, last_attempt_utc, last_success_utc, newest_utc, stale_reason
from internal.feed_state
full join subscribed using (feed, site);
