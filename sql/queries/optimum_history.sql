with now as (
    select
        site, dataset as primary_dataset, tilt_deg, azimuth_deg, round(irradiation_wh_m2_day) as irradiation_wh_m2_day,
        free_tilt_deg, free_azimuth_deg, uv_tilt_deg, round(uv_irradiation_wh_m2_day, 1) as uv_irradiation_wh_m2_day,
        plant, plant_tilt_deg, format('{:.3g}', reactor_m3)::double as reactor_m3,
        system, round(specific_yield_kwh_kwp) as specific_yield_kwh_kwp,
        round(aerosol_dni_change_pct, 1) as aerosol_dni_change_pct
    from site_summary
    where site in (select site from internal.analysis_state)
        and (coalesce(tilt_deg, uv_tilt_deg, aerosol_dni_change_pct) is not null or site in (select site from optimum_history))
),
last as (
    select * exclude (changed_utc) from optimum_history qualify changed_utc = max(changed_utc) over (partition by site)
)
select $now as changed_utc, * from (from now except from last);
