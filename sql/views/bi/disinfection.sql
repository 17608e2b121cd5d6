-- One row per site, exposure rule and month with UV, from the primary dataset for UV: on the rule's roof, or else lying
-- flat, as in the calendars. A site has its own rules, or else the built-in one. It says whether a rule is met, never that
-- water is safe to drink.
create view bi.disinfection as
with months as (
    select *, parameters = 'e_coli' as is_built_in
    from sodis_feasibility
    join (select site, dataset, is_estimated from internal.primary_inputs where band = 'uv') using (site, dataset)
    join bi.periods using (period)
    where plane != 'optimum'
    qualify (plane = 'roof') = bool_or(plane = 'roof') over (partition by site, parameters)
)
select
    site, parameters,
    period, -- jan to dec.
    month, -- 1 to 12, to sort by.
    dataset as uv_dataset, -- The primary dataset for UV.
    parameters = min(parameters) over (partition by site, is_built_in) as is_headline, -- True for the rule that stands for the site. Filter on it to count sites or months.
    plane, -- roof, where the rule gives a tilt; else horizontal.
    tilt_deg,
    days_needed, -- 1 or 2, where that is enough on the required share of days; else NULL. A mean would skip the worst months, so sum the next columns instead.
    (days_needed is not distinct from 1)::integer as one_day_month_count, -- 1 where the rule is met in one day, else 0.
    (days_needed is not null)::integer as two_day_month_count, -- 1 where it is met in at most two days, else 0.
    (days_needed is null)::integer as unmet_month_count, -- 1 where it is not, or the data cannot show it; else 0.
    verdict, -- The month's result in words.
    warning, one_day_pct, two_day_pct, failing_run_days, observed_days,
    is_indicative or is_uv_indicative as is_indicative, -- True when the rule's constants or the UV are indicative.
    is_estimated -- True when the irradiation is estimated from sunshine hours, other sites or an atlas.
from months
qualify is_built_in = bool_and(is_built_in) over (partition by site);
