-- The key is unique, and never NULL.
from grain_violations('internal.ledger', 'load_id');

-- The dataset of a load in force exists.
from (from internal.ledger where status = 'active') anti join internal.datasets using (site, dataset);

-- It has rows, and does not end before it begins.
from internal.ledger where row_count < 1 or last_utc < first_utc;

-- It is in force unless one of its marks says otherwise.
from internal.ledger
where (status = 'active') != (coalesce(superseded_by, removed_by, undone_by) is null and not is_elsewhere);

-- The change that took it away stands.
from (from internal.ledger where coalesce(undone_by, removed_by) is not null)
anti join internal.changes on change_id = coalesce(undone_by, removed_by) and changes.status = 'active';
