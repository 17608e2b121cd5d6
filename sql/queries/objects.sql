-- The database's tables and views but for users' models, with their columns as a definition declares them.
select
    case when schema_name = 'main' then table_name else schema_name || '.' || table_name end as name,
    case when table_oid in (select view_oid from duckdb_views()) then 'view' else 'table' end as kind,
    list(
        concat_ws(' ', column_name, lower(data_type), case when not is_nullable then 'not null' end)
        order by column_index
    ) as columns
from duckdb_columns()
where database_name = current_database() and not internal and schema_name != 'models'
group by all;
