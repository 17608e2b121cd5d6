-- One row per dataset, exposure rule, plane and month with UV: whether sunlight gives clear containers the rule's dose.
-- It says whether a rule is met, never that water is safe to drink.
create table sodis_feasibility (
    site varchar not null,
    dataset varchar not null,
    parameters varchar not null, -- The rule's name in tilthouse.toml.
    plane varchar not null, -- horizontal; optimum, the month's best tilt for UV; or roof, where the rule gives a tilt.
    period varchar not null,
    tilt_deg integer not null,
    waveband varchar not null, -- The wavelengths that both doses are in.
    dose_wh_m2_day double not null, -- The mean day's dose on the plane, within the exposure hours.
    required_dose_wh_m2 double not null, -- The dose that the rule asks for in cool water.
    temp_water_c double, -- The warmest hour of the water on the mean day.
    log_reduction double not null, -- The mean day's inactivation in log₁₀, with the thermal term: the lesser of first order in dose and the rule's shoulder.
    hours_to_dose_h double, -- Hours in the sun from the start of exposure, on up to two mean days; NULL if that is not enough.
    observed_days integer not null, -- Days that are at least 90 % covered; 0 for monthly means. The shares and runs also count completed and drawn days.
    one_day_pct double, -- Days with enough exposure, as a percentage of all.
    two_day_pct double, -- Days with enough on that day or with the next, as a percentage of all.
    failing_run_days integer, -- The longest run of days in the month without enough in one day, in any year. Where days are drawn, the median of many draws.
    whole_failing_run_days integer, -- The same, with the run followed into the months around.
    days_needed integer, -- 1 or 2, where that is enough on the required share of days, also with the sunlight at its low end; else NULL.
    verdict varchar not null, -- days_needed in words.
    is_indicative boolean not null, -- True when the rule's constants are unverified, or the month is far duller than the runs they were fitted to.
    temperature_source varchar not null, -- The datasets that the air temperature is from, joined by +; nearby:SITE for a near site's; formula; or assumed, for the setting; or unused, by the process uv_energy.
    uv_source varchar not null, -- Where the UV came from: supplied, scaled_uva, scaled_295_385, calibrated or modelled.
    is_uv_indicative boolean not null, -- True when the UV itself is indicative; see result_inputs.
    central_days_needed integer, -- As days_needed, at the central value alone. Do not act on it. For sunshine hours and estimated sites, the doses and shares are for the low end.
    azimuth_deg integer, -- The plane's, clockwise from north.
    water_dose_wh_m2_day double, -- The part of dose_wh_m2_day that counts, after the container's wall and the water.
    warning varchar, -- What the water or the container puts in doubt, such as turbidity above 30 NTU; else NULL.
    verdict_code varchar,
    warning_code varchar
);
