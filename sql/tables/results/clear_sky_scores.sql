-- One row per sub-daily dataset, reference and component: the clear-sky model against measured clear periods, or
-- against the provider's own clear sky, with the sun above 10°.
create table clear_sky_scores (
    site varchar not null,
    dataset varchar not null,
    reference varchar not null, -- measured, or provider.
    quantity varchar not null, -- ghi, dni or dhi.
    aerosol_dataset varchar not null, -- The dataset that the optical depth is from.
    clear_test varchar, -- How clear periods were found: reno_hansen, or steady_hours for steps over 30 minutes.
    sample_count integer not null, -- Steps compared.
    reference_mean double not null, -- Mean of the reference, in W/m², or for power in W.
    mbd_pct double not null, -- Mean of the model less the reference, as a percentage of the reference's mean.
    rmsd_pct double not null, -- Root mean square difference, as a percentage of the reference's mean.
    mad_pct double not null, -- Mean absolute difference, as a percentage of the reference's mean.
    r2 double -- The square of Pearson's correlation.
);
