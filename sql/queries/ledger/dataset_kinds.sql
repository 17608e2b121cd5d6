-- What the loads in force say of site $1's dataset $2: a row for each way, the most recent last.
select
    source, step, origin, is_typical_year, includes_horizon, system, min(first_utc) as first_utc, max(last_utc) as last_utc
from internal.ledger
where site = $1 and dataset = $2 and status = 'active'
group by source, step, origin, is_typical_year, includes_horizon, system
order by max(load_id);
