-- One row per site: its yearly broadband answer, from the primary dataset under the default sky model.
create view site_summary as
with answers as (
    select * from dataset_summary semi join (from primary_datasets where band = 'broadband') using (site, dataset)
)
select
    site, name, latitude_deg, longitude_deg, dataset, sky_model, ghi_wh_m2_day,
    tilt_deg, azimuth_deg, tilt_low_deg, tilt_high_deg, irradiation_wh_m2_day, gain_pct, seasonal_gain_pct, monthly_gain_pct,
    free_tilt_deg, free_azimuth_deg, free_gain_pct, tilt_per_10_min_deg, azimuth_per_10_min_deg,
    coverage_pct, modelled_split_pct, albedo_source, missing_reason,
    site not in (select site from internal.analysis_state) as is_stale -- True when the site's data or facts changed after its last refresh.
from sites
left join answers using (site);
