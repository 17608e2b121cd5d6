-- The key is unique, and never NULL.
from grain_violations('treatment_capacity', 'site, dataset, plant, design, sizing, period');

-- Its alternative exists.
from treatment_capacity anti join internal.treatment_alternatives using (site, dataset, plant, design, sizing);

-- Capacity is batches times volume, and the surplus is what the demand leaves of it.
from treatment_capacity
where differs(capacity_m3, case when batches > 0 then batches * reactor_m3 else 0 end)
    or differs(surplus_m3 + demand_m3, capacity_m3);

-- The batches fill the operating hours, but for their turnarounds. A part of those may fall in the night.
from treatment_capacity
join internal.treatment_plants using (site, dataset, plant)
where batches > 0 and (
    treatment_time_h <= 0 or batches * treatment_time_h > operating_h * (1 + 1e-9)
    or (turnaround_h = 0 and differs(batches * treatment_time_h, operating_h))
);

-- A period is the sum of its months.
select site, dataset, plant, design, sizing, period
from treatment_capacity as whole
join months_of_periods using (period)
left join (select * rename (period as month_period) from treatment_capacity) as part
    using (site, dataset, plant, design, sizing, month_period)
group by all
having differs(any_value(whole.batches), sum(part.batches)) or differs(any_value(whole.demand_m3), sum(part.demand_m3))
    or differs(any_value(whole.operating_h), sum(part.operating_h));

-- Sizing for the mean just meets the year's demand, and sizing for the worst month just meets that month's.
select site, dataset, plant, design, sizing
from treatment_capacity
where reactor_m3 is not null and demand_m3 > 0
    and (sizing = 'worst_month' or (sizing = 'annual_mean' and period = 'year'))
group by all
having differs(min(capacity_m3 / demand_m3), 1);
