with sources as (
    select
        site, dataset, is_typical_year, solar_offset_s,
        list_position(['irregular', 'subdaily', 'daily', 'monthly'], step) as coarseness,
        row_number() over (partition by site order by origin != 'measured', coarseness, dataset) as precedence
    from internal.datasets
    join sites using (site)
    semi join aerosol_inputs on aerosol_inputs.site = datasets.site and aerosol_dataset = datasets.dataset
),
pairs as (
    select
        one.site, one.dataset, other.dataset as reference_dataset, one.solar_offset_s,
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
        middle_utc + to_seconds(solar_offset_s) as solar_time
    from pairs
    join aerosol on aerosol.site = pairs.site and aerosol.dataset in (pairs.dataset, reference_dataset)
    where aod500 between 0 and 9
),
hours_or_days as (
    select
        site, dataset, reference_dataset, paired_by, is_reference,
        case paired_by when 'hour' then date_trunc('hour', middle_utc) else date_trunc('day', solar_time) end as moment,
        avg(aod500 order by aod500) as aod500
    from samples
    group by all
),
matched as (
    select
        site, dataset, reference_dataset, paired_by,
        avg(aod500 order by moment) filter (not is_reference) as aod500,
        avg(aod500 order by moment) filter (is_reference) as reference
    from hours_or_days
    group by
        site, dataset, reference_dataset, paired_by,
        case paired_by
            when 'calendar_month' then make_date(2001, month(moment), 1)
            when 'month' then date_trunc('month', moment)
            else moment
        end
),
compared as (
    select
        site, dataset, reference_dataset, paired_by,
        count(*) as sample_count,
        _scores(list(aod500 order by aod500, reference), list(reference order by aod500, reference)) as scores,
        var_pop(aod500) > 1e-12 and var_pop(reference) > 1e-12 as varies,
        100 * avg((abs(aod500 - reference) <= 0.05 + 0.15 * reference)::integer) as within_envelope_pct
    from matched
    where aod500 is not null and reference is not null
    group by site, dataset, reference_dataset, paired_by
)
select
    site, dataset, reference_dataset, paired_by, sample_count,
    scores.reference_mean + scores.bias as aod500,
    scores.reference_mean as reference_aod500,
    scores.bias,
    scores.rmse,
    case when varies then pow(scores.r, 2) end as r2,
    within_envelope_pct
from compared
order by site, dataset, reference_dataset;
