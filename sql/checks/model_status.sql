-- The key is unique, and never NULL.
from grain_violations('model_status', 'name');

-- A model has rows unless it failed, and says why if it is not ok.
from model_status
where status not in ('ok', 'stale', 'failed')
    or (status != 'failed' and (row_count is null or computed_utc is null))
    or (status != 'ok' and message is null);
