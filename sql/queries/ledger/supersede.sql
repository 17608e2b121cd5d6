-- Mark the loads whose place is taken by a load at site $site, from $first_id on. Returns their sites.
with later as (
    from internal.ledger where site = $site and load_id >= $first_id and undone_by is null
),
earlier as (
    from internal.ledger where superseded_by is null
),
pairs as (
    -- The same content was read before; unless that was another copy of the file, read in the same way.
    select earlier, later
    from earlier join later on later.sha256 = earlier.sha256 and later.site = earlier.site
    where earlier.rows_hash != later.rows_hash or coalesce(earlier.path_hash = later.path_hash, true)
    union all
    -- With --replace: the file's earlier versions, and a file of its name that shares times and a variable with it.
    select earlier, later
    from earlier join later on later.file_name = earlier.file_name and later.site = earlier.site
    where later.replaces_file and (
        later.path_hash = nullif(earlier.path_hash, '')
        or earlier.load_id < later.command_id and list_has_any(later.variables, earlier.variables)
        and later.span_start_s < earlier.span_end_s and earlier.span_start_s < later.span_end_s
    )
    union all
    -- And those versions' other stations, unless --site picks one.
    select earlier, later
    from earlier join later on later.path_hash = nullif(earlier.path_hash, '') and later.site != earlier.site
    where later.replaces_file and (later.options ->> 'site') is null
        and earlier.reading_id in (select reading_id from internal.ledger where site = $site)
)
update internal.ledger set superseded_by = found.later_id
from (
    select earlier.load_id, min(later.load_id) as later_id
    from pairs
    -- A copy that the user put into another dataset by name, or loaded for another system, stays.
    where later.reading_id > earlier.reading_id and (
        later.dataset = earlier.dataset
        or (earlier.options ->> 'dataset') is null and (later.options ->> 'dataset') is null
        and coalesce(earlier.system, later.system) is not distinct from later.system
    )
    group by all
) as found
where ledger.load_id = found.load_id
returning site;
