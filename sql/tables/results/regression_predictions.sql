-- One row per fit and site that it was fitted to. A published fit has the paper's sites, irradiation and tilts.
create table regression_predictions (
    fit varchar not null, -- The fit's id, such as chile_uv_year_linear or, for a published equation, chile_eq26.
    site varchar not null,
    latitude_deg double not null, -- Latitude, signed or absolute as the fit takes it.
    horizontal_wh_m2_day double not null, -- Mean daily irradiation on the horizontal.
    observed_tilt_deg double not null, -- The best tilt at the site.
    predicted_tilt_deg double not null, -- The fit's tilt.
    relative_error_pct double -- Observed minus predicted, as a percentage of observed; NULL for a flat optimum.
);
