-- One row per dataset and yearly headline result: the range that holds its true long-term value nine times in ten.
create table result_ranges (
    site varchar not null,
    dataset varchar not null,
    quantity varchar not null, -- tilt_deg, irradiation_wh_m2_day or uv_irradiation_wh_m2_day, of the best plane towards the equator; collector_area_m2, buffer_m3 or cost_per_m3, of a plant's recommended design; or energy_kwh, of a PV system.
    name varchar, -- The plant or the PV system.
    value double not null, -- The result, as its own table has it.
    low double not null, -- The low end of its 90 % range.
    high double, -- The high end. NULL for the buffer and the cost of a given reactor that may be too small for the year.
    main_cause varchar not null, -- The largest part of the range: ghi_only, in_plane_only, daily_totals, monthly_means, sunshine_hours, estimate, coverage, record_length, sensor, level_shift, satellite_model, transposition, uv_model, temperature, pilot_fit, pilot_uv, rear_irradiance or module_rating; given for an area that the settings fix.
    leaves_out varchar, -- What else may move the result, and has no range.
    band varchar not null, -- The band that it rests on. The tilt is that for UV only where the dataset has no broadband year.
    leaves_out_code varchar
);
