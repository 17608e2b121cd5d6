-- One row per site, band and period: the best tilt towards the equator, for the primary dataset and default sky model.
create view optimum_tilt as
select
    site, dataset, band, sky_model, facing, period, tilt_deg, azimuth_deg, irradiation_wh_m2_day, horizontal_wh_m2_day,
    gain_pct, tilt_low_deg, tilt_high_deg, azimuth_low_deg, azimuth_high_deg, coverage_pct
from optimum_orientation
join primary_datasets using (site, dataset, band)
join result_inputs using (site, dataset, band)
where sky_model = default_sky_model and facing = 'equator';
