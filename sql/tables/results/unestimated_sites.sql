-- One row per site that has neither irradiation nor an estimate of it.
create table internal.unestimated_sites (
    site varchar not null,
    reason varchar not null, -- Why it has no estimate.
    reason_code varchar
);
