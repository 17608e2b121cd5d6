-- The key is unique, and never NULL.
from grain_violations('collector_retilt_schedule', 'site, dataset, band, collector, adjustments, start_date');

-- The settings fill a year at one azimuth, with no more of them than are allowed, and share the year's figures.
select site, dataset, band, collector, adjustments
from collector_retilt_schedule
group by all
having sum(days) != 365 or count(*) > adjustments or count(distinct (azimuth_deg, irradiation_wh_m2_day)) > 1;

-- It does no worse than the collector's yearly optimum, which is what it gains over. The two are summed in different
-- ways, hence the tolerance.
from collector_retilt_schedule as schedule
left join (from collector_optimum where period = 'year') as fixed using (site, dataset, band, collector)
where gain_over_fixed_pct < -1e-3 or differs(
    schedule.irradiation_wh_m2_day / (1 + gain_over_fixed_pct / 100), fixed.irradiation_wh_m2_day, tolerance := 3e-3
);
