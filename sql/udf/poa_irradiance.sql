create temp macro poa_irradiance(
    start_utc, duration_s, latitude_deg, longitude_deg, tilt_deg, azimuth_deg, ghi_w_m2,
    dni_w_m2 := null, dhi_w_m2 := null, sky_model := 'perez', albedo := 0.2, altitude_m := 0
) as
_shaded_irradiance(
    _utc(start_utc), duration_s::double, latitude_deg::double, longitude_deg::double, tilt_deg::double,
    azimuth_deg::double, ghi_w_m2::double, dni_w_m2::double, dhi_w_m2::double, sky_model::varchar, albedo::double,
    altitude_m::double, null::varchar, 1::double
);
