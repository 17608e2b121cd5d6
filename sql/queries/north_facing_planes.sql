-- Broadband irradiation in kWh/m² a day on the planes that face north, at some sites.
select site, tilt_deg, period, irradiation_wh_m2_day / 1000 from tilted_irradiation
where band = 'broadband' and azimuth_deg = 0 and list_contains(?, site);
