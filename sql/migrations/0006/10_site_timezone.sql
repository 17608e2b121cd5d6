alter table sites add column timezone varchar;
