create temp macro sun_position(start_utc, latitude_deg, longitude_deg, duration_s := 0, altitude_m := 0) as
_sun_position(_utc(start_utc), latitude_deg::double, longitude_deg::double, duration_s::double, altitude_m::double);
