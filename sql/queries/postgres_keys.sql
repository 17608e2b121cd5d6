-- For PostgreSQL. The names of the constraints in a schema.
select conname::text from pg_constraint join pg_namespace on pg_namespace.oid = connamespace where nspname = {schema}
