-- One row per dataset with a year of UV and plant: its batches at every tilt, from which designs are chosen without
-- running the process's model again. A list by two or three things has the last running fastest. The lists by
-- tilt are single precision, like the irradiance that they come from.
create table internal.treatment_tilts (
    site varchar not null,
    dataset varchar not null,
    plant varchar not null,
    designs varchar[] not null, -- Those that do not depend on prices.
    design_tilts_deg integer[] not null, -- By design and month.
    month_days double[] not null, -- Mean length of each month.
    operating_h_day double[] not null, -- By month.
    uv_wh_m2_day float[] not null, -- By tilt, from 0° to 90°, and month.
    delivered_uv_wh_m2_day float[] not null, -- By tilt and month.
    turnaround_h_day double[] not null, -- By tilt and month.
    batches_day float[] not null, -- By tilt and month.
    peroxide_used_mmol_l float[] not null, -- By tilt and month.
    first_date date not null, -- The day that the lists by day start on.
    is_observed boolean[] not null, -- By day, as in internal.treatment_days.
    is_drawn boolean[] not null, -- The same.
    scatter double[] not null, -- The same.
    daily_batches double[] not null, -- By knot of the spline in tilt, and day; rounded, so that it compresses.
    years integer[] not null, -- The complete years.
    yearly_batches double[] not null -- By knot, month and complete year.
);
