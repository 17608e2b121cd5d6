-- One row per site and change of its headline results, as in site_summary but rounded. Plant, PV and aerosol figures
-- may be indicative; site_summary says so of the current ones.
create table optimum_history (
    site varchar not null,
    changed_utc timestamp not null, -- When a refresh first gave these results.
    primary_dataset varchar, -- The primary dataset for broadband irradiation.
    tilt_deg integer,
    azimuth_deg integer,
    irradiation_wh_m2_day double,
    free_tilt_deg integer, -- Best tilt when the azimuth is free.
    free_azimuth_deg integer, -- Best azimuth when it is free.
    uv_tilt_deg integer, -- Best tilt for UV, towards the equator.
    uv_irradiation_wh_m2_day double, -- Mean daily UV at that tilt.
    plant varchar,
    plant_tilt_deg integer, -- The collector's tilt, towards the equator.
    reactor_m3 double, -- Water in one batch; NULL where no volume can meet the demand.
    system varchar,
    specific_yield_kwh_kwp double, -- AC energy over rated power.
    aerosol_dni_change_pct double -- The year's change in DNI under a clear sky with the sun above 10°, as a percentage of the clean sky's.
);
