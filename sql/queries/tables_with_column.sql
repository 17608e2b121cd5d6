-- The warehouse's own tables that have a column of some name. One that a client made in the file has no comment.
with own_tables as (
    select table_oid from duckdb_tables() where schema_name != 'models' and comment is not null
)
select schema_name, table_name from duckdb_columns() semi join own_tables using (table_oid)
where column_name = ? and database_name = current_database();
