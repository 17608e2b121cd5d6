-- One row per dataset, system, measured quantity and sky model: the model against a system's measurements.
create table pv_scores (
    site varchar not null,
    dataset varchar not null, -- The dataset that drives the model.
    system varchar not null,
    quantity varchar not null, -- poa, power (AC), dc_power, or module_temp_rise: how much warmer than the air the modules' backs are.
    sky_model varchar not null, -- The sky model; measured_poa where measured in-plane irradiance drives the model; dni for a concentrator.
    measured_dataset varchar not null, -- The dataset with the measurements.
    sample_count integer not null, -- Steps with the sun above 10° that were compared, or days or months.
    day_count integer not null, -- Days that they span.
    outage_count integer not null, -- Samples left out because the system gave next to nothing in good irradiation.
    reference_mean double not null, -- Mean of the reference, in W/m², for power in W, or for a temperature in °C.
    mbd_pct double not null, -- Mean of the model less the reference, as a percentage of the reference's mean.
    rmsd_pct double not null, -- Root mean square difference, as a percentage of the reference's mean.
    mad_pct double not null, -- Mean absolute difference, as a percentage of the reference's mean.
    r2 double, -- Squared correlation of the model and the measurements.
    correction_factor double, -- Measured over modelled; NULL with under 14 days, r² under 0.8, a factor outside 0.5 to 1.5 or a clock in doubt, and for a temperature.
    note varchar, -- Why there is no correction, and what to check.
    mbd_c double, -- For module temperature, the mean of the model less the measurement.
    rmsd_c double, -- For module temperature, the root mean square difference.
    note_code varchar
);
