-- One row per pair of a site's datasets with optical depth at the same times. The reference is the measured one, else
-- the one with the finer step. They are compared at the coarser one's step, and at least by the hour.
create view aerosol_comparison as
with sources as (
    select
        site, dataset, is_typical_year, longitude_deg,
        list_position(['irregular', 'subdaily', 'daily', 'monthly'], step) as coarseness,
        row_number() over (partition by site order by origin != 'measured', coarseness, dataset) as precedence
    from internal.datasets
    join sites using (site)
    semi join aerosol_inputs on aerosol_inputs.site = datasets.site and aerosol_dataset = datasets.dataset
),
pairs as (
    select
        one.site, one.dataset, other.dataset as reference_dataset, one.longitude_deg,
        case
            when one.is_typical_year or other.is_typical_year then 'calendar_month'
            else ['hour', 'hour', 'day', 'month'][greatest(one.coarseness, other.coarseness)]
        end as paired_by
    from sources as one
    join sources as other on one.site = other.site and one.precedence > other.precedence
),
samples as (
    select
        pairs.site, pairs.dataset, reference_dataset, paired_by, aod500,
        aerosol.dataset = reference_dataset as is_reference,
        start_utc + to_seconds(duration_s / 2) as middle_utc,
        middle_utc + to_seconds(longitude_deg * 240) as solar_time
    from pairs
    join aerosol on aerosol.site = pairs.site and aerosol.dataset in (pairs.dataset, reference_dataset)
    where aod500 between 0 and 9
),
hours_or_days as (
    select
        site, dataset, reference_dataset, paired_by, is_reference,
        case paired_by when 'hour' then date_trunc('hour', middle_utc) else date_trunc('day', solar_time) end as moment,
        avg(aod500) as aod500
    from samples
    group by all
),
matched as (
    select
        site, dataset, reference_dataset, paired_by,
        avg(aod500) filter (not is_reference) as aod500,
        avg(aod500) filter (is_reference) as reference
    from hours_or_days
    group by
        site, dataset, reference_dataset, paired_by,
        case paired_by
            when 'calendar_month' then make_date(2001, month(moment), 1)
            when 'month' then date_trunc('month', moment)
            else moment
        end
)
select
    site,
    dataset,
    reference_dataset, -- The dataset that it is compared with.
    paired_by, -- hour, day, month, or calendar_month where one is a typical year.
    count(*) as sample_count, -- Hours, days or months that both have.
    avg(aod500) as aod500, -- The dataset's mean over them.
    avg(reference) as reference_aod500, -- The reference's mean over them.
    avg(aod500 - reference) as bias, -- Mean of the dataset less the reference.
    sqrt(avg(pow(aod500 - reference, 2))) as rmse, -- Root mean square difference.
    case when var_pop(aod500) > 1e-12 and var_pop(reference) > 1e-12 then pow(corr(aod500, reference), 2) end as r2,
    100 * avg((abs(aod500 - reference) <= 0.05 + 0.15 * reference)::integer) as within_envelope_pct -- Samples within ±(0.05 + 0.15 × the reference), as a percentage of all.
from matched
where aod500 is not null and reference is not null
group by site, dataset, reference_dataset, paired_by;
