-- One row per file and dataset that it was loaded into. The series are what these loads give, applied in order.
create view loads as
select
    load_id, site, dataset, file_name, sha256, row_count, first_utc, last_utc, time_convention, clock_shift_min, options,
    rows_hash, loaded_utc, added_count, replaced_count, dropped_count, feed
from internal.ledger
where status = 'active';
