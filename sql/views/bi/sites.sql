-- One row per site: where it is, and its best fixed plane for the year. Columns without uv_ are for broadband irradiation.
create view bi.sites as
with broadband as (
    select site, is_indicative, indicative_reason, is_estimated from internal.primary_inputs where band = 'broadband'
),
uv as (
    select site, indicative_reason as uv_indicative_reason, is_estimated as is_uv_estimated
    from internal.primary_inputs where band = 'uv'
)
select
    site, name, latitude_deg, longitude_deg, altitude_m, site_group,
    dataset, -- The primary dataset for broadband irradiation.
    light_source, ghi_wh_m2_day,
    tilt_deg, -- Best fixed tilt for the year, towards the equator.
    tilt_range_low_deg, -- The low end of the 90 % range of tilt_deg.
    tilt_range_high_deg, azimuth_deg,
    irradiation_wh_m2_day, irradiation_range_low_wh_m2_day, irradiation_range_high_wh_m2_day, gain_pct,
    is_indicative, -- True when the broadband results rest on an estimate or on indicative settings.
    indicative_reason, is_estimated, estimated_from, missing_reason,
    uv_dataset, uv_source, uv_wh_m2_day, uv_tilt_deg,
    uv_irradiation_wh_m2_day, uv_irradiation_range_low_wh_m2_day, uv_irradiation_range_high_wh_m2_day,
    is_uv_indicative,
    uv_indicative_reason, -- The main reason why.
    is_uv_estimated, -- True when the UV is modelled from estimated irradiation.
    is_stale, stale_reason
from site_summary
join (select site, altitude_m, site_group from main.sites) using (site)
left join broadband using (site)
left join uv using (site);
