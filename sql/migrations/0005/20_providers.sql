alter table internal.feed_tries add column revised_utc timestamp;

-- NASA POWER's elevation is the mean of a grid cell, which earlier versions took for the site's altitude.
create temporary table cell_altitudes as
with from_the_feed as (
    select site from internal.ledger join sites using (site, altitude_m) where feed = 'nasa_power'
),
with_only_its_files as (
    select site
    from internal.ledger
    group by site
    having bool_and(source = 'nasa_power' and (options ->> 'altitude_m') is null)
),
edits as (
    select job, coalesce(message, '') as message from job_runs where job like 'site %' and status != 'failed'
),
-- Which altitudes came from files was not recorded. It follows where nothing else can have given one. The record
-- of edits may have been pruned, so the altitude must also have POWER's fraction of a metre.
from_files as (
    select site
    from sites
    semi join with_only_its_files using (site)
    where
        altitude_m != round(altitude_m)
        and not exists (from edits where job != 'site set' or contains(message, ' ' || site || '.'))
)
from from_the_feed union from from_files;

update sites set altitude_m = null where site in (from cell_altitudes);
update internal.site_edits set altitude_m = null where site in (from cell_altitudes);
update internal.ledger set altitude_m = null where source = 'nasa_power';
-- Other sites may borrow their aerosol or air temperature, corrected for height.
delete from internal.analysis_state where exists (from cell_altitudes);

drop table cell_altitudes;
