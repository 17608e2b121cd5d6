-- One row per dataset with irradiance, PV system and period with a result: all-sky energy, and the loss at each step in
-- order. Energies are totals over the period. A negative loss is a gain.
create table pv_yield (
    site varchar not null,
    dataset varchar not null,
    system varchar not null,
    period varchar not null,
    tilt_deg double, -- Tilt; NULL for a concentrator, which tracks the sun.
    azimuth_deg double,
    orientation_source varchar not null, -- given, optimum, collector (its optimum), latitude (where the site has no yearly optimum) or tracking.
    sky_model varchar,
    rated_kwp double not null, -- DC power at standard test conditions.
    poa_kwh_m2 double not null, -- Irradiation on the plane; for a concentrator, direct normal irradiation.
    energy_kwh double not null, -- AC energy.
    specific_yield_kwh_kwp double not null, -- AC energy over rated power.
    performance_ratio_pct double, -- AC energy, as a percentage of what the rated efficiency would make of the irradiation on the plane.
    incidence_loss_pct double, -- Reflection at the glass, as a percentage of the irradiation on the plane.
    spectral_loss_pct double, -- The spectrum's effect, as a percentage of what the step before leaves.
    temperature_loss_pct double, -- The cells' warmth over 25 °C, as a percentage of what the step before leaves.
    system_loss_pct double, -- The system's stated losses, as a percentage of what the step before leaves.
    inverter_loss_pct double, -- Conversion and clipping, as a percentage of what the step before leaves.
    corrected_energy_kwh double, -- The energy times the correction from measured power; see pv_scores.
    temperature_source varchar not null, -- The datasets that the air temperature is from, joined by +; nearby:SITE for a near site's; formula; or assumed, for the setting.
    wind_source varchar not null, -- The same for wind.
    is_indicative boolean not null, -- True when one estimate or unverified constant can move it by more than 6 %. For the lesser causes, see result_ranges.
    indicative_reason varchar,
    collector varchar, -- The collector that it stands on.
    shading_loss_pct double -- What the horizon and other rows took before poa_kwh_m2, as a percentage of the irradiation on the same plane in the open.
);
