-- One row per dataset, plant and collector area: the buffer that the area needs, at the tilt of the design least_cost.
create table internal.treatment_frontier (
    site varchar not null,
    dataset varchar not null,
    plant varchar not null,
    tilt_deg integer, -- NULL where it changes through the year.
    collector_area_m2 double not null, -- From the least that meets the year's demand. One is that of least_cost.
    buffer_m3 double not null, -- The most untreated water that piles up, day by day.
    cost_per_m3 double not null -- Levelised cost.
);
