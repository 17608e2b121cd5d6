-- The tables and views of one schema, with their comments.
with objects as (
    select table_name as name, comment, schema_name, database_name from duckdb_tables()
    union all
    select view_name, comment, schema_name, database_name from duckdb_views()
)
select name, comment from objects where schema_name = ? and database_name = current_database() order by name;
