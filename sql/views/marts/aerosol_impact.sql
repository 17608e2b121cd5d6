-- One row per dataset, basis, quantity and period: what aerosol does to a clear sky with the sun above 10°, against the
-- same sky with a clean atmosphere. It is not a share of the all-sky year. SPECTRL2 may overstate the loss of UV.
create view aerosol_impact as
with means as (
    select
        site, dataset, basis, quantity, period, sampled_days, interpolated_month_count, measured_hours_pct, caveat, caveat_code,
        sum(weight_h * actual) / sum(weight_h) as actual,
        sum(weight_h * clean) / sum(weight_h) as clean,
        sum(weight_h * (actual - clean)) / sum(weight_h) as change,
        sum(weight_h * (actual - clean) * (1 - albedo)) / sum(weight_h) as absorbed,
        sum(weight_h * aod500) / sum(weight_h) as aod500
    from internal.aerosol_periods
    group by all
)
select
    site, dataset, basis, quantity, period,
    100 * change / nullif(clean, 0) as change_vs_clean_pct,
    100 * change / nullif(actual, 0) as change_vs_actual_pct,
    sampled_days,
    interpolated_month_count,
    measured_hours_pct,
    aod500, -- Mean optical depth at 500 nm over the period's hours.
    actual as actual_mean,
    clean as clean_mean,
    case when quantity = 'ghi' then absorbed end as forcing_w_m2,
    quality_level,
    assumed_inputs is not null or interpolated_month_count > 0 or quantity = 'cpv' as is_indicative, -- True when an input is assumed (see aerosol_inputs), a month is interpolated, or it is for the concentrator, whose thermal constants are unverified.
    caveat,
    caveat_code
from means
join aerosol_inputs using (site, dataset, basis);
