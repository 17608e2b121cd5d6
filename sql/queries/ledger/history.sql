-- Every load and change, as `tilthouse loads` lists them.
select
    load_id, date_trunc('second', loaded_utc) as loaded_utc, site, dataset, file_name, first_utc, last_utc, added_count,
    replaced_count, dropped_count, status
from internal.ledger
where site = coalesce($site, site) and (status = 'active' or $all)
union all by name
select change_id as load_id, date_trunc('second', made_utc) as loaded_utc, '(' || command || ': ' || subject || ')' as file_name, status
from internal.changes
where $all and $site is null
order by load_id;
