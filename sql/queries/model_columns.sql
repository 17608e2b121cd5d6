-- One row per table of the schema models, with its columns.
select
    table_name,
    any_value(duckdb_tables.comment) as about,
    list(column_name order by column_index) as names,
    list(data_type order by column_index) as types
from duckdb_tables()
join duckdb_columns() using (database_name, schema_name, table_name)
where database_name = current_database() and schema_name = 'models'
group by table_name
order by table_name
