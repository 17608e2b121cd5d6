-- The key is unique, and never NULL.
from grain_violations('internal.load_spans', 'load_id, variable, start_s');

-- Its load exists.
from internal.load_spans anti join internal.ledger using (load_id, site, dataset);

-- It lies within its load.
from internal.load_spans
join internal.ledger using (load_id)
where end_s <= start_s or start_s < span_start_s or end_s > span_end_s;
