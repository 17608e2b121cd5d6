-- The columns of one public table or view, with their comments.
select column_name, lower(data_type) as data_type, comment from duckdb_columns()
where schema_name = ? and table_name = ? order by column_index;
