-- One row per site and month: its irradiation and best tilt, from each band's primary dataset. Columns without uv_ are
-- for broadband irradiation. The best fixed plane for the year, and its ranges, are in sites.
create view bi.orientation as
with months as (
    select
        site, band, dataset, period, month, days, tilt_deg, tilt_low_deg, tilt_high_deg, gain_pct,
        months.coverage_pct, missing_reason, is_indicative, is_estimated,
        months.horizontal_wh_m2_day * days / 1000 as horizontal_kwh_m2,
        irradiation_wh_m2_day * days / 1000 as irradiation_kwh_m2
    from internal.months
    join internal.primary_inputs using (site, dataset, band)
    join bi.periods using (month)
    left join optimum_tilt using (site, dataset, band, period)
)
select
    site,
    period, -- jan to dec.
    month, -- 1 to 12, to sort by.
    coalesce(broadband.days, uv.days) as days, -- Mean length of the month in the years used.
    broadband.dataset, -- The primary dataset for broadband irradiation.
    broadband.horizontal_kwh_m2 as ghi_kwh_m2, -- The month's global horizontal irradiation.
    broadband.tilt_deg, -- The month's best tilt, towards the equator.
    broadband.tilt_low_deg,
    broadband.tilt_high_deg,
    broadband.irradiation_kwh_m2, -- The month's irradiation at that tilt. Its sum is for a plane that is re-tilted each month.
    broadband.gain_pct,
    broadband.coverage_pct,
    coalesce(broadband.missing_reason, without_broadband.reason) as missing_reason, -- Why there is no broadband result.
    broadband.is_indicative, -- True when the broadband results rest on an estimate or on indicative settings.
    broadband.is_estimated,
    uv.dataset as uv_dataset, -- The primary dataset for UV.
    uv.horizontal_kwh_m2 as uv_kwh_m2, -- The month's horizontal UV (280 to 400 nm).
    uv.tilt_deg as uv_tilt_deg, -- The month's best tilt for UV, towards the equator.
    uv.irradiation_kwh_m2 as uv_irradiation_kwh_m2, -- The month's UV at that tilt.
    uv.missing_reason as uv_missing_reason, -- Why there is no result for UV.
    uv.is_indicative as is_uv_indicative, -- True when the UV results rest on an estimate or on indicative settings.
    uv.is_estimated as is_uv_estimated -- True when the UV is modelled from estimated irradiation.
from (select * from months where band = 'broadband') as broadband
full join (select * from months where band = 'uv') as uv using (site, period, month)
left join (select site, missing_reason as reason from site_summary where dataset is null) as without_broadband using (site);
