-- One row per fit and term. The tilt is the sum of coefficient × latitude ^ latitude_power × irradiation ^
-- irradiation_power.
create table regression_coefficients (
    fit varchar not null, -- The fit's id, such as chile_uv_year_linear or, for a published equation, chile_eq26.
    term varchar not null, -- intercept, latitude, latitude^2, latitude^3, irradiation, irradiation^2 or latitude*irradiation.
    coefficient double not null, -- For latitude in degrees and the month's horizontal irradiation in Wh/m² a day.
    latitude_power integer not null, -- The term's power of latitude.
    irradiation_power integer not null -- The term's power of irradiation.
);
