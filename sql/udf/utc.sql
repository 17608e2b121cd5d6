-- A time as UTC. Text may carry an offset, which a cast to timestamp would drop.
create temp macro _utc(time) as
case when typeof(time) = 'VARCHAR' then time::timestamptz::timestamp else time::timestamp end;
