create table internal.ledger (
    load_id bigint not null,
    site varchar not null,
    dataset varchar not null,
    file_name varchar not null,
    sha256 varchar not null,
    row_count bigint not null,
    first_utc timestamp not null,
    last_utc timestamp not null,
    time_convention varchar not null,
    clock_shift_min double,
    options varchar not null,
    rows_hash varchar not null,
    loaded_utc timestamp not null,
    added_count bigint,
    replaced_count bigint,
    dropped_count bigint,
    feed varchar,
    command_id bigint,
    reading_id bigint not null,
    path_hash varchar,
    span_start_s double not null,
    span_end_s double not null,
    variables varchar[] not null,
    blanks_replace boolean not null,
    replaces_file boolean not null,
    source varchar not null,
    step varchar not null,
    origin varchar not null,
    is_typical_year boolean not null,
    includes_horizon boolean not null,
    system varchar,
    station_name varchar,
    latitude_deg double,
    longitude_deg double,
    altitude_m double,
    status varchar not null,
    superseded_by bigint,
    removed_by bigint,
    undone_by bigint,
    is_elsewhere boolean not null,
    history varchar not null
);

insert into internal.ledger by name
with spans as (
    select load_id, list(distinct variable) as variables, max(end_s) as end_s from internal.load_spans group by load_id
),
commands as (
    select load_id, min(load_id) over (partition by run_id) as command_id
    from loads
    asof join (from job_runs where job = 'ingest') on loaded_utc >= started_utc
    where loaded_utc <= finished_utc
)
select
    loads.*, command_id, source, step, origin, is_typical_year, includes_horizon, system,
    options ->> 'feed' as feed,
    load_id as reading_id,
    epoch(loads.first_utc) as span_start_s,
    greatest(epoch(loads.last_utc), spans.end_s) as span_end_s,
    coalesce(variables, []) as variables,
    case when (site, options ->> 'feed') in (select (site, feed) from internal.feed_altitudes) then altitude_m end as altitude_m,
    false as blanks_replace, false as replaces_file, false as is_elsewhere, 'active' as status, 'untraced' as history
from loads
join internal.datasets using (site, dataset)
join sites using (site)
left join spans using (load_id)
left join commands using (load_id);

drop table loads;
alter table internal.duplicates add column is_withdrawn boolean;
