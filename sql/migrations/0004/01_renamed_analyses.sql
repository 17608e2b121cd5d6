-- From this format on, result tables follow their files in sql/tables/results, and need no migration.
delete from internal.analysis_state where analysis in ('light', 'daily', 'quality', 'derived light');
