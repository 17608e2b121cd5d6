-- One row per site and band: the primary dataset's yearly irradiation on every plane, by tilt and then azimuth.
select site, band, list(irradiation_wh_m2_day order by tilt_deg, azimuth_deg) as irradiation_wh_m2_day
from tilted_irradiation
semi join primary_datasets using (site, dataset, band)
where period = 'year'
group by site, band
