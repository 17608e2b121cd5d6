-- One row per dataset: a typical year, a station's record or a provider's series.
create view datasets as
select
    site, dataset, source, step, origin, is_typical_year, includes_horizon, first_utc, last_utc,
    coalesce(clock_shift_min, 0) as clock_shift_min -- Minutes that analyses add to the stored times over most of the record.
from internal.datasets
left join clock_checks using (site, dataset);
