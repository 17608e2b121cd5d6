-- The loads at a site whose status is out of date, or whose spans have yet to be checked.
select
    load_id, dataset, span_start_s, span_end_s, history, status as old_status,
    case
        when undone_by is not null then 'undone'
        when removed_by is not null then 'removed'
        when superseded_by is not null then 'superseded'
        when is_elsewhere then 'moved'
        else 'active'
    end as new_status
from internal.ledger
where site = ? and (new_status != status or history = 'untraced')
order by load_id;
