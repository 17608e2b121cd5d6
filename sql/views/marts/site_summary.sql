-- One row per site: its yearly answers, from each band's primary dataset under the default sky model. Columns without
-- uv_ are for broadband irradiation. The plant and the PV system have their own planes, collectors and sky models.
create view site_summary as
with answers as (
    select * from dataset_summary semi join primary_datasets using (site, dataset, band)
),
broadband as (
    select * from answers where band = 'broadband'
),
uv as (
    select
        site, dataset as uv_dataset, light_source as uv_source, horizontal_wh_m2_day as uv_wh_m2_day,
        tilt_deg as uv_tilt_deg, tilt_low_deg as uv_tilt_low_deg, tilt_high_deg as uv_tilt_high_deg,
        irradiation_wh_m2_day as uv_irradiation_wh_m2_day, gain_pct as uv_gain_pct, is_indicative as is_uv_indicative,
        sky_model as uv_sky_model
    from answers where band = 'uv'
),
plant as (
    select
        site, dataset as uv_dataset, plant, tilt_deg as plant_tilt_deg, reactor_m3, collector_area_m2, buffer_m3,
        verdict as plant_verdict, is_indicative as is_plant_indicative, azimuth_deg as plant_azimuth_deg,
        collector as plant_collector, verdict_code as plant_verdict_code
    from treatment_design
    qualify 1 = row_number() over (partition by site, dataset order by plant = 'paracetamol', plant, not is_recommended, design, sizing)
),
sodis as (
    select
        site, dataset as uv_dataset, parameters as sodis_parameters, is_indicative as is_sodis_indicative,
        warning as sodis_warning, warning_code as sodis_warning_code,
        case when month_count = 12 then one_day_month_count end as sodis_one_day_month_count,
        case when month_count = 12 then two_day_month_count end as sodis_two_day_month_count,
        case when month_count = 12 then one_day_pct end as sodis_one_day_pct,
        case when month_count = 12 then two_day_pct end as sodis_two_day_pct,
        any_value(one_day_pct) filter (plane != 'optimum' and month_count = 12) over rule as sodis_calendar_one_day_pct,
        any_value(two_day_pct) filter (plane != 'optimum' and month_count = 12) over rule as sodis_calendar_two_day_pct
    from internal.sodis_years
    window rule as (partition by site, dataset, parameters)
    qualify 1 = row_number() over (partition by site, dataset order by parameters = 'e_coli', parameters, plane = 'horizontal')
),
aerosol as (
    select
        site, dataset as aerosol_dataset, basis as aerosol_basis,
        max(change_vs_clean_pct) filter (quantity = 'ghi') as aerosol_ghi_change_pct,
        max(change_vs_clean_pct) filter (quantity = 'dni') as aerosol_dni_change_pct,
        bool_or(is_indicative) as is_aerosol_indicative
    from aerosol_impact
    join internal.datasets using (site, dataset)
    where period = 'year' and quantity in ('ghi', 'dni')
    group by site, dataset, basis, origin, interpolated_month_count, sampled_days
    qualify 1 = row_number() over (
        partition by site
        order by count(*) desc, basis, interpolated_month_count // 4, origin != 'measured', sampled_days desc, dataset
    )
),
pv as (
    select
        site, dataset, system, rated_kwp, specific_yield_kwh_kwp, is_indicative as is_pv_indicative, collector,
        sky_model as pv_sky_model, tilt_deg as pv_tilt_deg, azimuth_deg as pv_azimuth_deg
    from pv_yield
    where period = 'year'
    qualify 1 = row_number() over (
        partition by site, dataset
        order by is_headline desc, list_position(['m_si', 'a_si', 'cpv'], system) nulls first, system
    )
),
soiling as (
    select site, dataset, tilt_deg as soiled_tilt_deg, soiling_loss_pct from soiling_optimum where plane = 'optimum'
),
collector as (
    select
        site, dataset, collector, tilt_deg as collector_tilt_deg, azimuth_deg as collector_azimuth_deg,
        total_loss_pct as collector_loss_pct
    from collector_optimum
    left join (select site, dataset, system, collector as of_system from pv) using (site, dataset)
    where band = 'broadband' and period = 'year'
        and coalesce(collector = of_system, system is null or system in ('m_si', 'a_si', 'cpv'))
    qualify 1 = row_number() over (partition by site, dataset order by collector)
),
years as (
    select site, dataset, quantity, name, p50, p90, indicative_reason, indicative_reason_code from uncertainty where band = 'broadband'
),
ranges as (
    select
        site,
        max(low) filter (quantity = 'tilt_deg' and band = 'broadband') as tilt_range_low_deg,
        max(high) filter (quantity = 'tilt_deg' and band = 'broadband') as tilt_range_high_deg,
        max(low) filter (quantity = 'irradiation_wh_m2_day') as irradiation_range_low_wh_m2_day,
        max(high) filter (quantity = 'irradiation_wh_m2_day') as irradiation_range_high_wh_m2_day,
        max(low) filter (quantity = 'uv_irradiation_wh_m2_day') as uv_irradiation_range_low_wh_m2_day,
        max(high) filter (quantity = 'uv_irradiation_wh_m2_day') as uv_irradiation_range_high_wh_m2_day,
        max(low) filter (quantity = 'collector_area_m2') as collector_area_range_low_m2,
        max(high) filter (quantity = 'collector_area_m2') as collector_area_range_high_m2,
        max(low) filter (quantity = 'buffer_m3') as buffer_range_low_m3,
        max(high) filter (quantity = 'buffer_m3') as buffer_range_high_m3,
        max(low / rated_kwp) filter (quantity = 'energy_kwh') as specific_yield_range_low_kwh_kwp,
        max(high / rated_kwp) filter (quantity = 'energy_kwh') as specific_yield_range_high_kwh_kwp
    from result_ranges
    semi join primary_datasets using (site, dataset, band)
    left join (select site, uv_dataset as dataset, plant from plant) using (site, dataset)
    left join pv using (site, dataset)
    where name is null or name = case quantity when 'energy_kwh' then system else plant end
    group by site
)
select
    site,
    name, -- The site's name.
    latitude_deg, longitude_deg, dataset,
    sky_model, -- The sky model of the broadband planes. For the other results, see uv_sky_model and pv_sky_model.
    horizontal_wh_m2_day as ghi_wh_m2_day,
    tilt_deg, azimuth_deg, tilt_low_deg, tilt_high_deg, irradiation_wh_m2_day, gain_pct, seasonal_gain_pct, monthly_gain_pct,
    free_tilt_deg, free_azimuth_deg, free_gain_pct, tilt_per_10_min_deg, azimuth_per_10_min_deg,
    coverage_pct, modelled_split_pct, albedo_source,
    case
        when dataset is null and uv_dataset is not null then 'the site has UV alone, and a broadband tilt needs GHI or sunshine hours'
        else coalesce(missing_reason, why_unestimated)
    end as missing_reason, -- Why there is no broadband result.
    uv_dataset, -- The primary dataset for UV.
    uv_source,
    uv_wh_m2_day,
    uv_tilt_deg, -- Best tilt for UV, towards the equator.
    uv_tilt_low_deg, -- Lowest tilt within 1 % of the best for UV.
    uv_tilt_high_deg, -- Highest tilt within 1 % of the best for UV.
    uv_irradiation_wh_m2_day, -- Mean daily UV at that tilt.
    uv_gain_pct, -- Gain in UV, as a percentage of a flat plane's.
    is_uv_indicative, -- True when the UV results rest on indicative settings; see result_inputs.
    (is_outdated or feed_trouble is not null) as is_stale, -- True when the site's data or facts changed after its last refresh, or one of its feeds is failing or behind.
    light_source, -- supplied; in_plane where GHI is modelled from a tilted plane; sunshine where the broadband irradiation is estimated from sunshine hours; or estimated where it is from other sites or an atlas. The last two are indicative.
    plant, -- The first by name of the site's own treatment plants, else the example; the next columns are its recommended design.
    case when reactor_m3 is not null then plant_tilt_deg end as plant_tilt_deg, -- Its tilt, towards plant_azimuth_deg.
    reactor_m3,
    collector_area_m2,
    buffer_m3,
    plant_verdict, -- Whether and how it meets the demand, in words.
    is_plant_indicative, -- True when its constants were not fitted to runs like this plant's, or the temperature is not the site's own.
    sodis_parameters, -- The first by name of the site's own disinfection rules, else the built-in one.
    sodis_one_day_month_count, -- Months in which that rule is met in one day, on its roof or else at the best tilt.
    sodis_two_day_month_count, -- Months in which it is met in at most two days.
    is_sodis_indicative, -- True when the rule's constants are unverified.
    aerosol_dataset, -- The dataset behind the next columns: measured before modelled, then the least interpolated.
    aerosol_basis, -- modelled or measured.
    aerosol_ghi_change_pct, -- The year's change in GHI under a clear sky with the sun above 10°, as a percentage of the clean sky's.
    aerosol_dni_change_pct, -- The same for DNI.
    is_aerosol_indicative, -- True when an input is assumed or a month is interpolated.
    system, -- The PV system with headline = true, else the first by name of the site's own, else the built-in m_si.
    specific_yield_kwh_kwp, -- Its yearly AC energy over its rated power, on its own plane and under pv_sky_model.
    is_pv_indicative, -- True when one estimate or unverified constant can move that by more than 6 %; see pv_yield.
    soiled_tilt_deg, -- Best tilt of a single plane towards the equator, net of soiling; indicative.
    soiling_loss_pct, -- Irradiation that soiling takes there, as a percentage of the clean plane's; indicative.
    case when is_outdated then 'The site has changed since its last refresh.' else feed_trouble end as stale_reason, -- Why it is stale.
    single_axis_gain_pct, two_axis_gain_pct,
    horizon_loss_pct, -- Irradiation that the horizon costs the best equator-facing plane, as a percentage of the best in the open; NULL where none is applied.
    complete_year_count, p50_wh_m2_day, p90_wh_m2_day,
    collector, -- The collector that the PV system stands on, and NULL for a system of your own that has none. Beside a built-in example without one, or no system, it is the site's first by name, and says nothing of the yield.
    collector_tilt_deg, -- Its best tilt for irradiation.
    collector_azimuth_deg, -- Its best azimuth.
    collector_loss_pct, -- What all its constraints cost, as a percentage of the best plane's irradiation in the open.
    sodis_one_day_pct, -- Days on which the disinfection rule's dose is reached, on its roof or else at each month's best tilt, as a percentage of the year's.
    sodis_two_day_pct, -- The same, with the next day's exposure.
    tilt_range_low_deg, -- The low end of the 90 % range of tilt_deg; see result_ranges. For the tilts within 1 % of the best, see tilt_low_deg.
    tilt_range_high_deg, -- Its high end.
    irradiation_range_low_wh_m2_day, -- The low end of the 90 % range of irradiation_wh_m2_day; see result_ranges.
    irradiation_range_high_wh_m2_day, -- Its high end.
    uv_irradiation_range_low_wh_m2_day, -- The low end of the 90 % range of uv_irradiation_wh_m2_day; see result_ranges.
    uv_irradiation_range_high_wh_m2_day, -- Its high end.
    collector_area_range_low_m2, -- The low end of the 90 % range of collector_area_m2; see result_ranges.
    collector_area_range_high_m2, -- Its high end.
    buffer_range_low_m3, -- The low end of the 90 % range of buffer_m3; see result_ranges.
    buffer_range_high_m3, -- Its high end; NULL where a given reactor may be too small.
    specific_yield_range_low_kwh_kwp, -- The low end of the 90 % range of specific_yield_kwh_kwp; see result_ranges.
    specific_yield_range_high_kwh_kwp, -- Its high end.
    sodis_warning, -- What the disinfection rule's water or container puts in doubt, such as turbidity above 30 NTU.
    estimated_from, -- For a site without data, what all its results are estimated from and how far away; see site_estimates.
    estimate_distance_km, -- How far the nearest of those stations is, or else the centre of the atlas's cell.
    uv_sky_model, -- The sky model of the results for UV, the plant and the disinfection rule.
    plant_collector, -- The collector that the plant stands on.
    case when reactor_m3 is not null then plant_azimuth_deg end as plant_azimuth_deg, -- The direction that the plant faces; NULL on a tracker.
    pv_sky_model, -- The sky model of the PV system's yield.
    pv_tilt_deg, -- The PV system's tilt, as in pv_yield.
    pv_azimuth_deg, -- Its azimuth.
    p90_kwh / rated_kwp as specific_yield_p90_kwh_kwp, -- The PV system's yield that nine years of ten exceed; NULL with under five complete years.
    collector_p50_wh_m2_day, -- Irradiation on the collector's best plane that half of all years exceed; NULL with under five complete years.
    collector_p90_wh_m2_day, -- The same for nine years of ten.
    p90_indicative_reason, -- Why the P50 and P90 columns are indicative, such as complete years that are brighter than the whole record.
    case
        when dataset is null and uv_dataset is not null then 'uv_alone'
        else coalesce(missing_reason_code, why_unestimated_code)
    end as missing_reason_code,
    plant_verdict_code,
    sodis_warning_code,
    case when is_outdated then 'site_changed' when feed_trouble is not null then 'feed_trouble' end as stale_reason_code,
    p90_indicative_reason_code,
    sodis_calendar_one_day_pct, -- As sodis_one_day_pct, but for containers on the rule's roof or else lying flat, as in the calendars and printed answers. Use it unless someone tilts them each month.
    sodis_calendar_two_day_pct -- The same, with the next day's exposure.
from (select *, site not in (select site from internal.analysis_state) as is_outdated from sites)
left join (
    select site, string_agg(feed || ': ' || stale_reason, ' ' order by feed) as feed_trouble from internal.feed_state group by site
) using (site)
left join broadband using (site)
left join uv using (site)
left join plant using (site, uv_dataset)
left join sodis using (site, uv_dataset)
left join aerosol using (site)
left join (select * exclude (collector) from pv) using (site, dataset)
left join soiling using (site, dataset)
left join collector using (site, dataset)
left join (
    select site, dataset, name as collector, p50 as collector_p50_wh_m2_day, p90 as collector_p90_wh_m2_day
    from years where quantity = 'collector_irradiation'
) using (site, dataset, collector)
left join (
    select site, dataset, name as system, p90 as p90_kwh from years where quantity = 'pv_yield'
) using (site, dataset, system)
left join (
    select site, dataset, indicative_reason as p90_indicative_reason, indicative_reason_code as p90_indicative_reason_code
    from years where quantity = 'irradiation' and p90 is not null
) using (site, dataset)
left join ranges using (site)
left join (select site, basis as estimated_from, distance_km as estimate_distance_km from site_estimates) using (site)
left join (select site, reason as why_unestimated, reason_code as why_unestimated_code from internal.unestimated_sites) using (site);
