-- One row per fit and site that it was fitted to. A published fit has the paper's sites, light and tilts.
create table regression_predictions (
    fit varchar not null,
    site varchar not null,
    latitude_deg double not null, -- Latitude, signed or absolute as the fit takes it.
    horizontal_wh_m2_day double not null,
    observed_tilt_deg double not null, -- The best tilt at the site.
    predicted_tilt_deg double not null, -- The fit's tilt.
    relative_error_pct double -- Observed minus predicted, as a percentage of observed; NULL for a flat optimum.
);
