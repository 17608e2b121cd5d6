-- An atlas's months, with its cells weighted by their areas.
select period, weighted_avg(one_day_pct, cos(radians(latitude_deg))) as one_day_pct
from atlas_months
join periods using (period)
where atlas = ?
group by period, sort_order
order by sort_order;
