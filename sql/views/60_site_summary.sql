-- One row per site: its yearly answers, from each band's primary dataset under the default sky model. Columns without
-- uv_ are for broadband light.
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
    site not in (select site from internal.analysis_state) as is_stale -- True when the site's data or facts changed after its last refresh.
from sites
left join broadband using (site)
left join uv using (site);
