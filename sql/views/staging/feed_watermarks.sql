-- One row per provider, site, dataset and variable: how far its real values reach.
create view feed_watermarks as
select feed, site, dataset, variable, max(watermark_utc) as watermark_utc
from internal.feed_marks
group by feed, site, dataset, variable;
