-- The key is unique, and never NULL.
from grain_violations('adjustment_gain', 'site, dataset, band, sky_model, facing, schedule');

-- The annual and horizontal schedules are the yearly optimum's two planes, and gains are over the horizontal one.
from adjustment_gain as gains
left join (from optimum_orientation where period = 'year') as optima using (site, dataset, band, sky_model, facing)
where optima.period is null
    or differs(gains.gain_pct, change_pct(gains.irradiation_wh_m2_day, horizontal_wh_m2_day), tolerance := 1e-4)
    or (schedule = 'annual' and differs(gains.irradiation_wh_m2_day, optima.irradiation_wh_m2_day))
    or (schedule = 'horizontal' and differs(gains.irradiation_wh_m2_day, horizontal_wh_m2_day));

-- More freedom collects no less.
from adjustment_gain
where schedule in ('latitude', 'annual', 'seasonal', 'monthly')
qualify exceeds(
    lag(irradiation_wh_m2_day) over (
        partition by site, dataset, band, sky_model, facing
        order by list_position(['latitude', 'annual', 'seasonal', 'monthly'], schedule)
    ),
    irradiation_wh_m2_day,
    tolerance := 1e-5
);
