create temp macro pv_series(site_id, system_name, dataset_id := null) as table
select unnest(_pv_series(site_id::varchar, system_name::varchar, dataset_id::varchar), recursive := true);
