-- Irradiance on a plane for a row of _located_steps. Dark rows, half of most series, skip the UDF.
create temp macro _step_poa(step, tilt, azimuth, model) as
case
    when step._band = 'uv' and model not in ('isotropic', 'hay_davies')
        then error('The sky models for UV are isotropic and hay_davies.')
    when tilt is null or azimuth is null then null
    when step._ghi_w_m2 = 0 and step._dni_w_m2 = 0 then 0
    else _shaded_irradiance(
        step._start_utc, step._duration_s, step._latitude_deg, step._longitude_deg, tilt::double, azimuth::double,
        step._ghi_w_m2, step._dni_w_m2, step._dhi_w_m2, coalesce(model, step._default_sky_model), step._albedo,
        step._altitude_m, step._profile, step._band_share
    )
end;
