-- One row per hour of UTC in which a dataset has values: their mean irradiance, and the time that they cover.
select
    avg(epoch(start_utc) + duration_s / 2) as middle_s,
    sum(duration_s)::double as duration_s,
    avg({irradiance}) as irradiance_w_m2
from radiation
where site = ? and dataset = ? and {irradiance} is not null
group by floor(epoch(start_utc) / 3600)
