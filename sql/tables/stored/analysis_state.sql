-- One row per site and analysis whose results stand for the site's present data; the site is empty for analyses over
-- all sites.
create table internal.analysis_state (
    site varchar not null,
    analysis varchar not null, -- The analysis's name.
    fingerprint varchar not null, -- Identifies the settings and version behind the results.
    computed_utc timestamp not null -- When the results were computed.
);
