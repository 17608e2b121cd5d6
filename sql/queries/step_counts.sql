-- About how many steps each site's analyses work on. Daily and monthly rows are worked on as hours.
select site, sum(steps)::bigint
from (
    select site, greatest(sum(row_count), epoch(max(last_utc) - min(first_utc)) / 3600) as steps
    from loads
    group by site, dataset
)
group by site;
