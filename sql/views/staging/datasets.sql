-- One row per dataset: a typical year, a station's record or a provider's series.
create view datasets as
select
    site, dataset, source, step,
    origin, -- measured or modelled, as the format implies; derived, when estimated here from sunshine hours; estimated, when from other sites or an atlas; else unstated.
    is_typical_year, includes_horizon, first_utc, last_utc,
    coalesce(clock_shift_min, 0) as clock_shift_min, -- Minutes that analyses add to the stored times over most of the record.
    derived_from, -- For irradiation estimated from sunshine hours, the dataset that holds them.
    borrowed_from, -- For a copy of a neighbour's aerosol, that site.
    system -- The PV system that its in-plane irradiance and power were measured on.
from internal.datasets
left join clock_checks using (site, dataset);
