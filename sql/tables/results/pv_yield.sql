-- One row per dataset with irradiance, PV system and period with a result: all-sky energy, and the loss at each step in
-- order. Energies are totals over the period. A negative loss is a gain.
create table pv_yield (
    site varchar not null,
    dataset varchar not null,
    system varchar not null,
    period varchar not null,
    tilt_deg double, -- Tilt; NULL for a tracker, and for several planes.
    azimuth_deg double, -- Clockwise from north; for east_west, that of one of the two sides.
    orientation_source varchar not null, -- given, optimum, collector (its optimum), objective (see pv_optimum), latitude (where the site has no yearly optimum), default (the usual tilt of east_west) or tracking.
    sky_model varchar,
    rated_kwp double not null, -- DC power at standard test conditions.
    poa_kwh_m2 double not null, -- Irradiation on the modules' front, as a mean over their planes; for a concentrator, direct normal irradiation.
    energy_kwh double not null, -- AC energy.
    specific_yield_kwh_kwp double not null, -- AC energy over rated power.
    performance_ratio_pct double, -- AC energy, as a percentage of what the rated efficiency would make of unshaded_poa_kwh_m2, as in IEC 61724.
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
    shading_loss_pct double, -- What the horizon and other rows took before poa_kwh_m2, as a percentage of unshaded_poa_kwh_m2.
    energy_kwh_day double, -- AC energy on the period's mean day.
    is_headline boolean, -- True for the site's system in site_summary.
    mount varchar, -- fixed, east_west, single_axis or two_axis.
    ground_coverage_ratio double, -- The modules' area over the ground's; NULL for a single row or tracker.
    albedo double, -- The system's own albedo; NULL where it has the site's.
    area_m2 double, -- The roof or plot that it fills, where the settings give one.
    energy_kwh_m2 double, -- AC energy over area_m2.
    unshaded_poa_kwh_m2 double, -- Irradiation on the same plane in the open, without the horizon and other rows.
    rear_kwh_m2 double, -- Irradiation on the rear of bifacial modules.
    electrical_shading_loss_pct double, -- What the rows' shadows cost beyond their light, as a percentage of what the incidence loss leaves.
    bifacial_gain_pct double, -- What the rear adds, as a percentage of what electrical shading leaves. The spectral loss follows it.
    clipping_loss_pct double, -- The first part of inverter_loss_pct: DC energy above the inverter's limit, as a percentage of all DC energy.
    conversion_loss_pct double, -- The second part of inverter_loss_pct, as a percentage of what clipping leaves.
    objective varchar, -- The system's objective: irradiation, energy, worst_month, value or self_consumption.
    value double, -- What the energy earns and saves under the system's tariff, in that tariff's currency.
    self_consumed_kwh double, -- The AC energy that the system's load uses as it is made.
    tariff varchar, -- The name of the system's tariff.
    currency varchar, -- The tariff's currency, where the settings or its file name one.
    load varchar, -- The name of the system's load profile.
    metering_note varchar, -- What value and self_consumed_kwh assume, such as the time zone or the export price.
    indicative_reason_code varchar,
    metering_note_code varchar,
    negative_value double -- The part of value from the steps in which negative prices make the energy cost money; 0 or less.
);
