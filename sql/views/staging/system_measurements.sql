-- One row per site, PV system and interval: what was measured on it, in UTC and standard units.
create view system_measurements as
select site, system, start_utc, duration_s, poa_w_m2, power_w, dataset, dc_power_w, temp_module_c
from internal.measurements
join internal.datasets using (site, dataset);
