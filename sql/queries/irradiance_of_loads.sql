-- The stored irradiance within the spans of some loads of a site, in order and each interval once.
select distinct on (start_utc) start_utc, duration_s, ghi_w_m2, dni_w_m2, dhi_w_m2
from radiation
semi join loads
    on list_contains($load_ids, load_id) and loads.dataset = radiation.dataset
    and first_utc <= start_utc and start_utc < last_utc
where radiation.site = $site and ghi_w_m2 is not null
order by start_utc, dataset;
