-- One row per dataset, band, sky model, facing and period: its optimum beside that of the site's primary dataset.
create view dataset_comparison as
with reference as (
    select
        site, band, sky_model, facing, period, dataset as primary_dataset, tilt_deg as primary_tilt_deg,
        azimuth_deg as primary_azimuth_deg, irradiation_wh_m2_day as primary_wh_m2_day
    from optimum_orientation
    semi join primary_datasets using (site, dataset, band)
)
select
    site, dataset, band, sky_model, facing, period, origin, is_typical_year,
    tilt_deg, azimuth_deg, irradiation_wh_m2_day, horizontal_wh_m2_day,
    primary_dataset, -- The dataset that it is compared with.
    tilt_deg - primary_tilt_deg as tilt_difference_deg, -- Its best tilt minus the primary dataset's.
    (azimuth_deg - primary_azimuth_deg + 540) % 360 - 180 as azimuth_difference_deg, -- Its best azimuth, clockwise from the primary dataset's.
    100 * (irradiation_wh_m2_day / nullif(primary_wh_m2_day, 0) - 1) as irradiation_difference_pct -- Its best plane's irradiation less the primary dataset's, as a percentage of the latter.
from optimum_orientation
join internal.datasets using (site, dataset)
left join reference using (site, band, sky_model, facing, period);
