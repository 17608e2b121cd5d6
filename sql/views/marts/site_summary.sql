-- One row per site: its yearly answers, from each band's primary dataset under the default sky model. Columns without
-- uv_ are for broadband irradiation.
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
        irradiation_wh_m2_day as uv_irradiation_wh_m2_day, gain_pct as uv_gain_pct, is_indicative as is_uv_indicative
    from answers where band = 'uv'
),
plant as (
    select
        site, dataset as uv_dataset, plant, tilt_deg as plant_tilt_deg, reactor_m3, collector_area_m2, buffer_m3,
        verdict as plant_verdict, is_indicative as is_plant_indicative
    from treatment_design
    qualify 1 = row_number() over (partition by site, dataset order by plant = 'paracetamol', plant, not is_recommended, design, sizing)
),
sodis as (
    select
        site, dataset as uv_dataset, parameters as sodis_parameters, is_indicative as is_sodis_indicative,
        case when month_count = 12 then one_day_month_count end as sodis_one_day_month_count,
        case when month_count = 12 then two_day_month_count end as sodis_two_day_month_count,
        case when month_count = 12 then one_day_pct end as sodis_one_day_pct,
        case when month_count = 12 then two_day_pct end as sodis_two_day_pct
    from internal.sodis_years
    qualify 1 = row_number() over (partition by site, dataset order by parameters = 'e_coli', parameters)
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
    select site, dataset, system, rated_kwp, specific_yield_kwh_kwp, is_indicative as is_pv_indicative
    from pv_yield
    where period = 'year'
    qualify 1 = row_number() over (partition by site, dataset order by list_position(['m_si', 'a_si', 'cpv'], system) nulls first, system)
),
soiling as (
    select site, dataset, tilt_deg as soiled_tilt_deg, soiling_loss_pct from soiling_optimum where plane = 'optimum'
),
collector as (
    select
        site, dataset, collector, tilt_deg as collector_tilt_deg, azimuth_deg as collector_azimuth_deg,
        total_loss_pct as collector_loss_pct
    from collector_optimum
    where band = 'broadband' and period = 'year'
    qualify 1 = row_number() over (partition by site, dataset order by collector)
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
    site, name, latitude_deg, longitude_deg, dataset, sky_model, horizontal_wh_m2_day as ghi_wh_m2_day,
    tilt_deg, azimuth_deg, tilt_low_deg, tilt_high_deg, irradiation_wh_m2_day, gain_pct, seasonal_gain_pct, monthly_gain_pct,
    free_tilt_deg, free_azimuth_deg, free_gain_pct, tilt_per_10_min_deg, azimuth_per_10_min_deg,
    coverage_pct, modelled_split_pct, albedo_source, missing_reason,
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
    light_source, -- supplied, or sunshine where the broadband irradiation is estimated from sunshine hours, and so indicative.
    plant, -- The first by name of the site's own treatment plants, else the example; the next columns are its recommended design.
    case when reactor_m3 is not null then plant_tilt_deg end as plant_tilt_deg, -- Its tilt, towards the equator unless it names a collector.
    reactor_m3,
    collector_area_m2,
    buffer_m3,
    plant_verdict, -- Whether and how it meets the demand, in words.
    is_plant_indicative, -- True when its constants were not fitted to runs like this plant's, or the temperature is not the site's own.
    sodis_parameters, -- The first by name of the site's own disinfection rules, else the built-in one.
    sodis_one_day_month_count, -- Months in which that rule is met in one day, at the best tilt.
    sodis_two_day_month_count, -- Months in which it is met in at most two days.
    is_sodis_indicative, -- True when the rule's constants are unverified.
    aerosol_dataset, -- The dataset behind the next columns: measured before modelled, then the least interpolated.
    aerosol_basis, -- modelled or measured.
    aerosol_ghi_change_pct, -- The year's change in GHI under a clear sky with the sun above 10°, as a percentage of the clean sky's.
    aerosol_dni_change_pct, -- The same for DNI.
    is_aerosol_indicative, -- True when an input is assumed or a month is interpolated.
    system, -- The first by name of the site's own PV systems, else the built-in m_si.
    specific_yield_kwh_kwp, -- Its yearly AC energy over its rated power.
    is_pv_indicative, -- True when one estimate or unverified constant can move that by more than 6 %; see pv_yield.
    soiled_tilt_deg, -- Best tilt net of soiling; indicative.
    soiling_loss_pct, -- Irradiation that soiling takes there, as a percentage of the clean plane's; indicative.
    case when is_outdated then 'The site has changed since its last refresh.' else feed_trouble end as stale_reason, -- Why it is stale.
    single_axis_gain_pct, two_axis_gain_pct,
    horizon_loss_pct, -- Irradiation that the horizon costs the best equator-facing plane, as a percentage of the best in the open; NULL where none is applied.
    complete_year_count, p50_wh_m2_day, p90_wh_m2_day,
    collector, -- The first by name of the site's collectors.
    collector_tilt_deg, -- Its best tilt.
    collector_azimuth_deg, -- Its best azimuth.
    collector_loss_pct, -- What all its constraints cost, as a percentage of the best plane's irradiation in the open.
    sodis_one_day_pct, -- Days on which the disinfection rule's dose is reached, at each month's best tilt, as a percentage of the year's.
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
    specific_yield_range_high_kwh_kwp -- Its high end.
from (select *, site not in (select site from internal.analysis_state) as is_outdated from sites)
left join (
    select site, string_agg(feed || ': ' || stale_reason, ' ' order by feed) as feed_trouble from internal.feed_state group by site
) using (site)
left join broadband using (site)
left join uv using (site)
left join plant using (site, uv_dataset)
left join sodis using (site, uv_dataset)
left join aerosol using (site)
left join pv using (site, dataset)
left join soiling using (site, dataset)
left join collector using (site, dataset)
left join ranges using (site);
