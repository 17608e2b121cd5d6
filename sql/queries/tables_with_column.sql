-- The warehouse's tables that have a column of some name.
select schema_name, table_name from duckdb_columns() semi join duckdb_tables() using (table_oid)
where column_name = ? and database_name = current_database();
