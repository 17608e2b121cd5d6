-- The key is unique, and never NULL.
from grain_violations('internal.changes', 'change_id');

-- No load has its number.
from internal.changes where change_id < 1 or change_id in (select load_id from internal.ledger);
