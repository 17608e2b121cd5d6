-- One row per dataset, plant in continuous flow, tilt that it may take and calendar month: the mean day, by solar hour.
create table internal.treatment_hours (
    site varchar not null,
    dataset varchar not null,
    plant varchar not null,
    tilt_deg integer not null, -- 0 on a tracker.
    month integer not null,
    operating_h double[] not null, -- The part of each hour with daylight, within the plant's operating hours.
    volumes double[] not null, -- Reactor volumes treated in each hour.
    temp_water_c double[] not null -- The water's mean temperature while the plant operates.
);
