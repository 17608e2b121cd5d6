-- One row per dataset with a year of irradiation and plane towards the equator: its year with soiling. The rates
-- of soiling are indicative settings.
create table soiling_optimum (
    site varchar not null,
    dataset varchar not null,
    plane varchar not null, -- optimum (best net of soiling), clean_optimum, roof, or gomes (the rule of Gomes et al. 2023, where it gives at most 90°).
    tilt_deg integer not null,
    irradiation_wh_m2_day double not null, -- Mean daily irradiation on the clean plane.
    net_irradiation_wh_m2_day double not null, -- The irradiation less the soiling loss.
    soiling_loss_pct double not null, -- Irradiation that soiling takes, as a percentage of the same plane's when clean.
    shortfall_pct double not null, -- Net irradiation lost by not taking the optimum, as a percentage of the optimum's.
    method varchar not null, -- hsu (from particulates) or daily_rate.
    particulate_source varchar, -- The dataset with the particulates.
    rain_source varchar, -- The dataset with daily rain; NULL where only washing cleans.
    cleaning_interval_days integer not null, -- Days between washes.
    is_indicative boolean not null, -- Always true: no rate of soiling here was measured at the site.
    note varchar, -- What limits the row: a rule out of its range, few particulates, no record of rain, or a deposit beyond the model's limit.
    flat_rain_cleaning_pct double, -- What a rainy day is assumed to remove from a flat panel, as a percentage of its soiling; under 100, steeper ones are cleaned better. NULL without a record of rain.
    note_code varchar
);
