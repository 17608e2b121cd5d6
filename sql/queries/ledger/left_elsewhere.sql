-- The other sites and datasets at which earlier versions of the reading $1 are in force, and which --replace would drop.
with own as (
    from internal.ledger where reading_id = $1 and blanks_replace
)
select distinct earlier.site, earlier.dataset
from internal.ledger as earlier
join own on own.path_hash = earlier.path_hash and earlier.reading_id < own.reading_id
where earlier.status = 'active' and (earlier.site, earlier.dataset) not in (select (site, dataset) from own)
    and (earlier.options ->> 'dataset') is null and (own.options ->> 'dataset') is null
    and earlier.system is not distinct from own.system
    and (
        earlier.site = own.site
        or (own.options ->> 'site') is null
        and exists (from internal.ledger as sibling where sibling.reading_id = earlier.reading_id and sibling.site = own.site)
    )
order by all;
