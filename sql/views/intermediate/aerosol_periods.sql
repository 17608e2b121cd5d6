-- One row per row of internal.aerosol_hours and period that it is part of, where all the period's months have a result.
create view internal.aerosol_periods as
with members as (
    select period, len(months) as month_count, unnest(months) as month from periods
),
months as (
    select
        site, dataset, basis, period, month, days, albedo,
        (sum(sampled_days) over of_period)::integer as sampled_days,
        (sum(is_interpolated::integer) over of_period)::integer as interpolated_month_count,
        100 * avg(measured_share) over of_period as measured_hours_pct
    from internal.aerosol_months
    join members using (month)
    window of_period as (partition by site, dataset, basis, period)
    qualify count(*) over of_period = month_count
)
select
    site, dataset, basis, quantity, period, solar_hour, aod500, actual, clean, albedo, sampled_days,
    interpolated_month_count, -- Months of the period with under three sampled days, whose atmosphere is interpolated from the others.
    measured_hours_pct, -- For the basis measured: hours of the day that were clear often enough, as a percentage of those with the sun above 10°. The others take the corrected model.
    days * weight_h as weight_h,
    'clear sky, sun above 10°' || case quantity when 'uv' then '; SPECTRL2 may overstate the loss of UV' else '' end as caveat, -- What the figures hold for.
    case quantity when 'uv' then 'clear_sky,uv_loss_overstated' else 'clear_sky' end as caveat_code
from internal.aerosol_hours
join months using (site, dataset, basis, month);
