-- The key is unique, and never NULL.
from grain_violations('retilt_schedule', 'site, dataset, band, facing, adjustments, start_date');

-- Its band has a whole year.
from retilt_schedule anti join (from default_optima where period = 'year') using (site, dataset, band);

-- The settings fill a year, with no more of them than are allowed, and share the year's figures.
select site, dataset, band, facing, adjustments
from retilt_schedule
group by all
having sum(days) != 365 or count(*) > adjustments or count(distinct irradiation_wh_m2_day) > 1;

-- Each setting lasts until the next.
from retilt_schedule
window schedule as (partition by site, dataset, band, facing, adjustments order by start_date)
qualify start_date + days != lead(start_date) over schedule;

-- A schedule does no worse than a fixed plane, which does no better than the calendar's seasons.
from retilt_schedule where gain_over_fixed_pct < -1e-3 or gain_over_seasons_pct > gain_over_fixed_pct + 1e-3;

-- The fixed plane that it gains over is the yearly optimum. The two are summed in different ways, hence the tolerance.
from retilt_schedule as schedule
join (from default_optima where period = 'year') as fixed using (site, dataset, band, facing)
where differs(
    schedule.irradiation_wh_m2_day / (1 + gain_over_fixed_pct / 100), fixed.irradiation_wh_m2_day, tolerance := 1e-3
);
