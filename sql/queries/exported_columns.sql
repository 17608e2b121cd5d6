-- One row per column of a table or view in one schema, in the order of an export.
with objects as (
    select table_oid, comment from duckdb_tables()
    union all
    select view_oid, comment from duckdb_views()
)
select table_name, objects.comment as about, column_name, data_type, duckdb_columns.comment
from duckdb_columns()
join objects using (table_oid)
where database_name = current_database() and schema_name = ?
order by list_position(['site_summary', 'sites', 'datasets', 'periods'], table_name) nulls last, table_name, column_index
