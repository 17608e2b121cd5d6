-- A logger's short files follow the units of its stored ones.
alter table internal.ledger add column units varchar;
