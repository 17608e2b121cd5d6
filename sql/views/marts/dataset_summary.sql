-- One row per dataset and band with irradiance: its yearly answer under its default sky model.
create view dataset_summary as
with chosen as (
    select *, default_sky_model as sky_model from result_inputs
),
free as (
    select site, dataset, band, sky_model, tilt_deg, azimuth_deg, irradiation_wh_m2_day, tilt_per_10_min_deg, azimuth_per_10_min_deg
    from optimum_orientation
    where facing = 'free' and period = 'year'
),
schedules as (
    select
        site, dataset, band, sky_model,
        max(irradiation_wh_m2_day) filter (schedule = 'annual') as annual,
        max(irradiation_wh_m2_day) filter (schedule = 'seasonal') as seasonal,
        max(irradiation_wh_m2_day) filter (schedule = 'monthly') as monthly,
        max(irradiation_wh_m2_day) filter (schedule = 'single_axis') as single_axis,
        max(irradiation_wh_m2_day) filter (schedule = 'two_axis') as two_axis
    from adjustment_gain
    where facing = 'equator'
    group by site, dataset, band, sky_model
),
resource as (
    select site, dataset, band, horizontal_wh_m2_day, coverage_pct, missing_reason, missing_reason_code
    from internal.period_irradiation
    where period = 'year'
),
fixed as (
    select * from optimum_orientation where facing = 'equator' and period = 'year'
),
horizon as (
    select site, dataset, band, horizon_loss_pct from horizon_effect where facing = 'equator' and period = 'year'
),
years as (
    select site, dataset, band, year_count, p50, p90 from uncertainty where quantity = 'irradiation'
)
select
    site,
    dataset,
    band,
    sky_model,
    resource.horizontal_wh_m2_day,
    fixed.tilt_deg,
    fixed.azimuth_deg,
    tilt_low_deg,
    tilt_high_deg,
    fixed.irradiation_wh_m2_day,
    gain_pct,
    100 * (seasonal / nullif(annual, 0) - 1) as seasonal_gain_pct, -- Gain from re-tilting each season, as a percentage of the best fixed plane's irradiation.
    100 * (monthly / nullif(annual, 0) - 1) as monthly_gain_pct, -- Gain from re-tilting each month, as a percentage of the best fixed plane's irradiation.
    free.tilt_deg as free_tilt_deg, -- Best tilt when the azimuth is free.
    free.azimuth_deg as free_azimuth_deg, -- Best azimuth when it is free.
    100 * (free.irradiation_wh_m2_day / nullif(fixed.irradiation_wh_m2_day, 0) - 1) as free_gain_pct, -- Gain from a free azimuth, as a percentage of the best equator-facing plane's irradiation.
    free.tilt_per_10_min_deg,
    free.azimuth_per_10_min_deg,
    resource.coverage_pct,
    light_source,
    modelled_split_pct,
    albedo_source,
    is_indicative,
    indicative_reason,
    missing_reason,
    100 * (single_axis / nullif(annual, 0) - 1) as single_axis_gain_pct, -- Gain from a single-axis tracker, as a percentage of the best fixed plane's irradiation.
    100 * (two_axis / nullif(annual, 0) - 1) as two_axis_gain_pct, -- Gain from a two-axis tracker, as a percentage of the best fixed plane's irradiation.
    horizon_loss_pct, -- Irradiation that the horizon costs the best equator-facing plane, as a percentage of the best in the open; NULL where none is applied.
    year_count as complete_year_count, -- Complete real years.
    p50 as p50_wh_m2_day, -- Irradiation on the best fixed plane that half of all years exceed; NULL with under five complete years.
    p90 as p90_wh_m2_day, -- The same for nine years of ten.
    used_altitude_m,
    altitude_source,
    indicative_reason_code,
    missing_reason_code
from chosen
left join resource using (site, dataset, band)
left join fixed using (site, dataset, band, sky_model)
left join free using (site, dataset, band, sky_model)
left join schedules using (site, dataset, band, sky_model)
left join horizon using (site, dataset, band)
left join years using (site, dataset, band);
