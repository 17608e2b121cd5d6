-- One row per regression of the best tilt towards the equator: over a group's primary datasets, or as published.
create table regression_fits (
    fit varchar not null, -- The fit's id, such as chile_uv_year_linear or, for a published equation, chile_eq26.
    site_group varchar not null, -- The group of sites; ungrouped for all that have none.
    band varchar not null,
    period varchar not null,
    form varchar not null, -- For the year linear, quadratic or cubic in latitude; for a month plane or quadratic_surface in latitude and irradiation.
    origin varchar not null, -- fitted, or published (González-Rodríguez et al. 2025, corrected, and scored against that paper's tilts).
    latitude_input varchar not null, -- signed (south negative), or absolute for a yearly fit across the equator.
    site_count integer not null, -- Sites that it was fitted to.
    r2 double, -- Squared correlation of predicted and observed tilts.
    mape_pct double, -- Mean absolute error, as a percentage of the observed tilt. Like ssre and rse it leaves out flat optima.
    ssre double, -- Sum of the squared relative errors.
    rse double, -- Root of the mean squared relative error.
    mbe_deg double not null, -- Mean of predicted minus observed.
    rmse_deg double not null, -- Root mean square error at the sites that it was fitted to.
    loo_rmse_deg double not null, -- Root mean square error at each site when that site is left out of the fit.
    loo_rmse_of_mean_deg double not null, -- The same for the plain mean of the other sites.
    latitude_low_deg double not null, -- Lowest latitude that it is valid for.
    latitude_high_deg double not null, -- Highest latitude that it is valid for.
    horizontal_low_wh_m2_day double, -- Lowest horizontal irradiation that a monthly fit is valid for.
    horizontal_high_wh_m2_day double, -- Highest horizontal irradiation that a monthly fit is valid for.
    is_reliable boolean not null, -- False if it only interpolates, does no better than the mean at a site left out, or is published.
    unreliable_reason varchar, -- Which of these holds.
    unreliable_reason_code varchar
);
