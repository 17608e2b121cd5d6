-- One row per dataset with sunshine hours, reference dataset with GHI, and model: how well the model gives that GHI.
-- The references are the site's own, else those of the nearest site within the setting sunshine.pair_within_km.
create table sunshine_scores (
    site varchar not null,
    dataset varchar not null,
    reference_dataset varchar not null, -- The dataset with the measured or satellite GHI.
    model varchar not null, -- angstrom_prescott, page, bahel, glover_mcculloch (below 60° of latitude) or dogniaux_lemoine; in scores also angstrom_prescott_fitted.
    reference_site varchar not null, -- The site of that dataset.
    distance_km double not null, -- How far apart the two sites are.
    paired_by varchar not null, -- day, month, or calendar_month where the two share too little time or one is a typical year.
    sample_count integer not null, -- Days or months compared.
    a double, -- The constant of H/H₀ = a + b S/S₀ at this site; NULL for Bahel's cubic.
    b double, -- Its slope. The fitted a and b are from all samples; their scores are from years or months held out.
    rank integer not null, -- 1 for the least RMSE.
    r double, -- Pearson's correlation of estimate and reference.
    r2 double, -- Its square.
    mbe_wh_m2_day double not null, -- Mean of the estimate less the reference.
    mse_wh2_m4_day2 double not null, -- Mean squared error.
    rmse_wh_m2_day double not null, -- Root mean squared error.
    reference_wh_m2_day double not null -- Mean of the reference.
);
