-- Before the ledger, rows without values had no spans. Any within the time of one of the loads $1 may be its own.
insert into internal.load_spans by name
select site, dataset, load_id, variable, span_start_s as start_s, span_end_s as end_s
from internal.ledger, unnest($2) as tables (variable)
where load_id in $1;
