-- The key is unique, and never NULL.
from grain_violations('warehouse_info', 'format_version');

-- There is one row, of a known format.
from (select count(*) as row_count, min(format_version) as version from warehouse_info)
where row_count != 1 or version < 1;
