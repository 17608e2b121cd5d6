-- One row per site and disinfection rule: its months on the rule's roof, or else in flat containers. The built-in rule
-- is left out where a site has one of its own.
with months as (
    select sodis_feasibility.*
    from sodis_feasibility
    semi join (from primary_datasets where band = 'uv') using (site, dataset)
    where plane != 'optimum'
    qualify (plane = 'roof') = bool_or(plane = 'roof') over (partition by site, parameters)
)
select
    site,
    parameters,
    any_value(plane) as plane,
    any_value(tilt_deg) as tilt_deg,
    any_value(azimuth_deg) as azimuth_deg,
    bool_or(is_indicative) as is_indicative,
    min(warning) filter (warning_code is distinct from 'low_end_only') as warning, -- That one is said once, for all.
    map(list(period), list(struct_pack(one_day_pct, days_needed, central_days_needed))) as months
from months
group by site, parameters
qualify parameters != 'e_coli' or count(*) over (partition by site) = 1
order by parameters, site
