-- One row per dataset with sunshine hours, model and period whose months are each half covered: the irradiation that
-- the model gives.
create table sunshine_estimates (
    site varchar not null,
    dataset varchar not null,
    model varchar not null, -- angstrom_prescott, page, bahel, glover_mcculloch (below 60° of latitude) or dogniaux_lemoine; in scores also angstrom_prescott_fitted.
    period varchar not null,
    sunshine_h_day double not null, -- Mean daily sunshine.
    day_length_h double not null, -- Mean time from sunrise to sunset, by FAO-56.
    extraterrestrial_wh_m2_day double not null, -- Mean daily irradiation on the horizontal above the atmosphere, by FAO-56.
    ghi_wh_m2_day double not null -- Estimated mean daily irradiation on the horizontal.
);
