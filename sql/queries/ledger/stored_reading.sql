-- The last load in force at site $1 and dataset $2 of the content $3 that gave the rows $4, and what has come after it
-- over its time. A copy from elsewhere counts only if nothing was loaded from the path $5.
with active as (
    from internal.ledger where site = $1 and dataset = $2 and status = 'active'
)
select
    own.replaces_file,
    own.history != 'kept' or count(later.load_id) > 0 as may_be_overwritten,
    count(*) filter (later.path_hash = own.path_hash and later.blanks_replace) > 0 as has_later_version,
    count(*) filter (later.clock_shift_min is not null and later.clock_shift_min is distinct from own.clock_shift_min) > 0
        as has_later_shift
from active as own
left join active as later
    on later.reading_id > own.reading_id and later.span_start_s < own.span_end_s and own.span_start_s < later.span_end_s
where own.sha256 = $3 and own.rows_hash = $4 and (own.path_hash = $5 or not exists (from active where path_hash = $5))
group by own.load_id, own.replaces_file, own.history
order by own.load_id desc
limit 1;
