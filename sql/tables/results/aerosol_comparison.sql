-- One row per pair of a site's datasets with optical depth at the same times. The reference is the measured one, else
-- the one with the finer step. They are compared at the coarser one's step, and at least by the hour.
create table aerosol_comparison (
    site varchar,
    dataset varchar,
    reference_dataset varchar, -- The dataset that it is compared with.
    paired_by varchar, -- hour, day, month, or calendar_month where one is a typical year.
    sample_count bigint, -- Hours, days or months that both have.
    aod500 double, -- The dataset's mean over them.
    reference_aod500 double, -- The reference's mean over them.
    bias double, -- Mean of the dataset less the reference.
    rmse double, -- Root mean square difference.
    r2 double, -- Squared correlation of the two datasets.
    within_envelope_pct double -- Samples within ±(0.05 + 0.15 × the reference), as a percentage of all.
);
