-- A time may be repeated any number of times, so rows need not differ. Its load is the key that they share.
from grain_violations('(select distinct load_id, site, dataset from internal.duplicates)', 'load_id');

-- Its load exists.
from internal.duplicates anti join internal.ledger using (load_id, site, dataset);
