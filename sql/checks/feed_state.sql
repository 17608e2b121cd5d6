-- The key is unique; only site may be NULL.
from grain_violations('internal.feed_state', 'feed', nullable := 'site');

-- Its site exists, if it has one.
from internal.feed_state anti join sites using (site) where site is not null;

-- A success is an attempt.
from internal.feed_state where last_success_utc > last_attempt_utc;
