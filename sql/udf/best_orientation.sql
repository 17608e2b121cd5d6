create temp macro best_orientation(
    start_utc, duration_s, latitude_deg, longitude_deg, ghi_w_m2, dni_w_m2 := null, dhi_w_m2 := null, weight := 1,
    facing := 'equator', sky_model := 'perez', albedo := 0.2
) as
_best_orientation(list({
    'start_utc': _utc(start_utc),
    'duration_s': duration_s::double,
    'latitude_deg': latitude_deg::double,
    'longitude_deg': longitude_deg::double,
    'ghi_w_m2': ghi_w_m2::double,
    'dni_w_m2': dni_w_m2::double,
    'dhi_w_m2': dhi_w_m2::double,
    'weight': weight::double,
    'facing': facing::varchar,
    'sky_model': sky_model::varchar,
    'albedo': albedo::double
}));
