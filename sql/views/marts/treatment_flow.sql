-- One row per dataset, plant in continuous flow, design, sizing, calendar month and solar hour in which water is treated:
-- the flow at which the outlet just meets the target, on the month's mean day. It is a capacity, whatever the demand.
create view treatment_flow as
with hours as (
    select
        site, dataset, plant, tilt_deg, month,
        unnest(range(24))::integer as solar_hour,
        unnest(operating_h) as operating_h,
        unnest(volumes) as volumes,
        unnest(temp_water_c) as temp_water_c
    from internal.treatment_hours
)
select
    site, dataset, plant, design, sizing, period,
    solar_hour, -- The hour's start, in mean solar time.
    hours.operating_h, -- The part of the hour in which the plant operates.
    hours.operating_h / volumes as residence_time_h, -- The reactor's volume over the flow.
    reactor_m3 * volumes / hours.operating_h as flow_m3_h, -- While it operates; NULL where no volume meets the demand.
    temp_water_c, -- The water's mean temperature.
    is_indicative -- As in treatment_capacity.
from treatment_capacity
join periods using (period)
join hours using (site, dataset, plant)
where month = sort_order and hours.tilt_deg = coalesce(treatment_capacity.tilt_deg, 0)
    and volumes > 0 and hours.operating_h > 0
order by site, dataset, plant, design, sizing, month, solar_hour;
