-- The unit that the column $header had in the logger's other file that is nearest to the time $near.
-- Loads of format 4 and earlier recorded no units; they read short sub-daily files as W/m² unless told otherwise.
select
    case
        when units is not null then (units::json::map(varchar, varchar))[$header]
        when (options ->> 'columns') is null and step = 'subdaily' then 'W/m2'
    end as unit
from internal.ledger
where
    status = 'active' and site = $site and sha256 != $sha256 and source = $source and step = $step
    and (options ->> 'dataset') is not distinct from $dataset
    and (options ->> 'system') is not distinct from $system
    and unit is not null
order by units is null, greatest(epoch(first_utc) - $near, $near - epoch(last_utc), 0), load_id desc
limit 1;
