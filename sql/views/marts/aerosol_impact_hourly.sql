-- One row per row of aerosol_impact and hour of the day. It is for a clear sky with the sun above 10°.
create view aerosol_impact_hourly as
select
    site, dataset, basis, quantity, period, solar_hour,
    100 * sum(weight_h * (actual - clean)) / nullif(sum(weight_h * clean), 0) as change_vs_clean_pct,
    100 * sum(weight_h * (actual - clean)) / nullif(sum(weight_h * actual), 0) as change_vs_actual_pct,
    sum(weight_h * aod500) / sum(weight_h) as aod500,
    sum(weight_h * actual) / sum(weight_h) as actual_mean,
    sum(weight_h * clean) / sum(weight_h) as clean_mean,
    caveat,
    caveat_code
from internal.aerosol_periods
group by site, dataset, basis, quantity, period, solar_hour, caveat, caveat_code;
