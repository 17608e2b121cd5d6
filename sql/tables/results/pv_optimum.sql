-- One row per dataset with all twelve months, and PV system whose objective is not irradiation and whose plane is open
-- to choice: its best plane, and what that gains over the plain optimum, the plane it would have for irradiation.
create table pv_optimum (
    site varchar not null,
    dataset varchar not null,
    system varchar not null,
    objective varchar not null, -- What the plane maximises: energy, worst_month, value or self_consumption.
    tilt_deg double not null,
    azimuth_deg double not null,
    tilt_low_deg double not null, -- Lowest allowed tilt within 1 % of the best, at the best azimuth.
    tilt_high_deg double not null, -- Highest allowed tilt within 1 % of the best, at the best azimuth.
    azimuth_low_deg double not null, -- Where the allowed azimuths within 1 % of the best begin, going clockwise at the best tilt.
    azimuth_high_deg double not null, -- Where they end: below azimuth_low_deg if they pass north. 0 to 360 means any azimuth.
    amount double not null, -- The objective on the best plane, in unit.
    unit varchar not null, -- kWh/year; kWh/day for worst_month; money/year for value, in the tariff's currency.
    plain_tilt_deg double not null, -- Tilt of the plain optimum.
    plain_azimuth_deg double not null, -- Its azimuth.
    plain_amount double not null, -- The objective on that plane, in unit.
    gain_pct double, -- What amount gains over plain_amount, as a percentage of the size of that; NULL where that is 0.
    energy_change_pct double, -- The change in yearly AC energy from the plain optimum to the best plane.
    worst_month varchar, -- The month with the least AC energy a day on the best plane.
    caveat varchar, -- Why the choice is less sure than it looks, as with daily or monthly data; else NULL.
    caveat_code varchar
);
