create table internal.site_edits (
    site varchar not null,
    after_id bigint not null,
    edited_utc timestamp not null,
    name varchar,
    latitude_deg double,
    longitude_deg double,
    altitude_m double
);

-- It is not known which facts came from files, so all but a provider's altitude are taken as the user's.
insert into internal.site_edits by name
select
    site, name, latitude_deg, longitude_deg,
    (select coalesce(max(load_id), 0) from internal.ledger) as after_id,
    (select changed_utc from warehouse_info) as edited_utc,
    case when site not in (select site from internal.feed_altitudes) then altitude_m end as altitude_m
from sites;

drop table internal.feed_altitudes;
