-- Make a dataset span its loads. Without any, its first and last times are NULL.
update internal.datasets set first_utc = loaded.first_utc, last_utc = loaded.last_utc
from (
    select min(first_utc) as first_utc, max(last_utc) as last_utc from loads where site = $site and dataset = $dataset
) as loaded
where site = $site and dataset = $dataset;
