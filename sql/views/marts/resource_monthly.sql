-- One row per dataset with irradiance and period: irradiation on the horizontal, or the reason why there is no result. Coverage,
-- years and reason are those of GHI, or of UV in a dataset without GHI.
create view resource_monthly as
select
    site,
    dataset,
    period,
    broadband.horizontal_wh_m2_day as ghi_wh_m2_day,
    uv.uva_wh_m2_day,
    uv.horizontal_wh_m2_day - uv.uva_wh_m2_day as uvb_wh_m2_day, -- Horizontal UV-B (280 to 315 nm) per day.
    uv.horizontal_wh_m2_day as uv_wh_m2_day,
    uv.light_source as uv_source, -- supplied, scaled_uva or scaled_295_385 (from supplied UV-A, or a radiometer for those wavelengths), calibrated (from GHI, scaled to the site's supplied UV) or modelled (from GHI); joined by + where months differ.
    coalesce(broadband.coverage_pct, uv.coverage_pct) as coverage_pct,
    coalesce(broadband.year_count, uv.year_count) as year_count,
    case when broadband.band is null then uv.missing_reason else broadband.missing_reason end as missing_reason,
    case when broadband.band is null then uv.missing_reason_code else broadband.missing_reason_code end as missing_reason_code
from (from internal.period_irradiation where band = 'broadband') as broadband
full join (from internal.period_irradiation where band = 'uv') as uv using (site, dataset, period);
