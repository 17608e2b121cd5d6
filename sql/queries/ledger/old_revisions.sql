-- For each file or provider that feeds have loaded from, the loads whose revisions need no longer be kept: those from
-- before $1, and all but the last $2. They are taken $3 at a time, as forgetting them reads the whole dataset.
with fed as (
    select
        site, dataset, path_hash, load_id, history,
        loaded_utc < $1 or row_number() over (partition by site, dataset, path_hash order by load_id desc) > $2 as is_old
    from internal.ledger
    where feed is not null and path_hash is not null and status in ('active', 'superseded')
)
select site, dataset, list(load_id) as load_ids
from fed
where is_old
group by site, dataset, path_hash
having count(*) filter (history = 'kept') >= $3;
