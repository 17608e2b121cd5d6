-- The time conventions of a logger's other files: those of the same site, source, --dataset and --system.
-- The one with most rows near the time $near comes first.
select
    time_convention,
    sum(epoch(loads.last_utc - loads.first_utc)) / 86400 as days,
    bool_or((options ->> 'zone') is not null) as has_given_zone,
    bool_or((options ->> 'zone') is not null and (options ->> 'label') is not null) as is_given,
    list(load_id) as load_ids
from loads join datasets using (site, dataset)
where
    site = $site and sha256 != $sha256 and list_contains(string_split(source, '+'), $source)
    and (options ->> 'dataset') is not distinct from $dataset
    and (options ->> 'system') is not distinct from $system
group by time_convention
order by
    sum(row_count / (86400 + greatest(epoch(loads.first_utc) - $near, $near - epoch(loads.last_utc), 0))) desc,
    time_convention;
