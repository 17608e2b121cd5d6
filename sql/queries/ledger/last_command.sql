-- The ids of what the last command did that has not been undone: its loads, or one removal or restore.
select ids from (
    select list(load_id order by load_id) as ids
    from internal.ledger
    where command_id is not null and undone_by is null and removed_by is null
    group by command_id
    union all
    select [change_id] from internal.changes where command != 'undo' and status != 'undone'
)
order by ids[-1] desc
limit 1;
