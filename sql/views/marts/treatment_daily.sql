-- One row per dataset with daily or finer irradiance, plant, design and day: the batches that the buffer is worked out from.
-- The days make up whole years, and each calendar month's are scaled to its mean in treatment_capacity.
create view treatment_daily as
select
    site, dataset, plant, design,
    first_date + unnest(range(len(batches)))::integer as date,
    unnest(batches) as batches,
    unnest(is_observed) as is_observed
from internal.treatment_days
where list_contains(treatment_days.is_observed, true);
