alter table internal.measurements add column dc_power_w double;
alter table internal.measurements add column temp_module_c double;
