-- The key is unique, and never NULL.
from grain_violations('soiling_optimum', 'site, dataset, plane');

-- Its dataset has a whole year.
from soiling_optimum anti join (from default_optima where period = 'year' and band = 'broadband') using (site, dataset);

-- The loss is that of the net irradiation against the clean plane's.
from soiling_optimum
where differs(soiling_loss_pct, -change_pct(net_irradiation_wh_m2_day, irradiation_wh_m2_day))
    or exceeds(0, soiling_loss_pct, tolerance := 1e-3);

-- The shortfall is that against the optimum, which no other plane beats.
from soiling_optimum
window planes as (partition by site, dataset)
qualify shortfall_pct < 0 or differs(
    shortfall_pct,
    -change_pct(net_irradiation_wh_m2_day, max(net_irradiation_wh_m2_day) filter (plane = 'optimum') over planes)
);

-- The clean optimum collects what the stored optimum does.
from soiling_optimum as soiled
join default_optima as clean using (site, dataset)
where (plane, band, facing, period) = ('clean_optimum', 'broadband', 'equator', 'year')
    and differs(soiled.irradiation_wh_m2_day, clean.irradiation_wh_m2_day, tolerance := 1e-5);

-- Rain cleans only where there is a record of it.
from soiling_optimum where (flat_rain_cleaning_pct is null) != (rain_source is null);
