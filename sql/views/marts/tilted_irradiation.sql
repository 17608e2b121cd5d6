-- One row per dataset, band, period and plane, by 1° of tilt and 30° of azimuth, under the default sky model.
create view tilted_irradiation as
with planes as (
    select
        site, dataset, band, month, azimuth_deg,
        unnest(range(91))::integer as tilt_deg,
        unnest(irradiation_wh_m2_day) as irradiation_wh_m2_day
    from internal.tilt_curves
)
select site, dataset, band, period, tilt_deg, azimuth_deg, sum(weight * irradiation_wh_m2_day) as irradiation_wh_m2_day
from planes
join internal.period_months using (site, dataset, band, month)
where has_result
group by site, dataset, band, period, tilt_deg, azimuth_deg;
