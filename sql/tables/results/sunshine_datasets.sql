-- One row per dataset with sunshine hours.
create table internal.sunshine_datasets (
    site varchar not null,
    dataset varchar not null,
    day_count integer not null, -- Days with a usable value.
    impossible_day_count integer not null -- Days with negative sunshine, or an hour more than the day is long; they are not used.
);
