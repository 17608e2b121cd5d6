-- One row per dataset with loads: the latest of them.
select site, dataset, load_id, file_name, time_convention, count(*) over (partition by site, dataset) as load_count
from loads
qualify load_id = max(load_id) over (partition by site, dataset)
