-- The key is unique, and never NULL.
from grain_violations('internal.load_spans', 'load_id, variable, start_s');

-- Its load exists.
from internal.load_spans anti join loads using (load_id, site, dataset);

-- It lies within its load. An instantaneous sample takes up a second.
from internal.load_spans
join loads using (load_id)
where end_s <= start_s or start_s < epoch(first_utc) or end_s > epoch(last_utc) + 1;
