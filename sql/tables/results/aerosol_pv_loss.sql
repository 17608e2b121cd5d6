-- One row per dataset with irradiance, PV system and period, at a site with aerosol data: the all-sky AC energy that
-- aerosol costs, against a clean atmosphere under the same clouds. Every row is indicative. A gain is a negative loss.
create table aerosol_pv_loss (
    site varchar not null,
    dataset varchar not null,
    system varchar not null,
    period varchar not null,
    energy_kwh double not null, -- AC energy as it is, that of pv_yield.
    loss_kwh double not null, -- How much more a clean atmosphere would give, if clouds passed the same share of the clear sky's GHI.
    loss_pct double, -- That loss, as a percentage of the clean atmosphere's energy.
    sunshine_loss_kwh double not null, -- The loss if aerosol changed nothing while clouds hide the sun.
    loss_value double, -- What loss_kwh is worth under the system's tariff, step by step; NULL without a tariff.
    currency varchar, -- The tariff's currency, where one is named.
    aod500 double not null, -- Mean optical depth at 500 nm of the period's months.
    clean_aod500 double not null, -- That of the clean atmosphere.
    aerosol_dataset varchar not null, -- The dataset that the optical depth is from.
    interpolated_month_count integer not null, -- Months of the period with under three sampled days, whose optical depth is interpolated from the others.
    caveat varchar not null, -- Why the figures are indicative.
    caveat_code varchar
);
