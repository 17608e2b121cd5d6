-- For PostgreSQL. One row per column in a schema: its table, that table's comment, its name and its type.
select relname::text, obj_description(pg_class.oid, 'pg_class'), attname::text, format_type(atttypid, null)
from pg_class
join pg_namespace on pg_namespace.oid = relnamespace
join pg_attribute on attrelid = pg_class.oid and attnum > 0 and not attisdropped
where nspname = {schema}
