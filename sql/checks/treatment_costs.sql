-- The key is unique, and never NULL.
from grain_violations('treatment_costs', 'site, dataset, plant, design, sizing, item');

-- Nothing is negative.
from treatment_costs where least(quantity, capital_cost, yearly_cost, cost_per_m3) < 0;

-- The items add up to their alternative's costs and land.
with bills as (
    select
        site, dataset, plant, design, sizing, sum(capital_cost) as capital_cost, sum(yearly_cost) as yearly_cost,
        sum(cost_per_m3) as cost_per_m3, sum(quantity) filter (item = 'land') as land_m2
    from treatment_costs
    group by site, dataset, plant, design, sizing
)
from (from treatment_design where cost_per_m3 is not null) as designs
full join bills using (site, dataset, plant, design, sizing)
where differs(designs.capital_cost, bills.capital_cost) or differs(designs.yearly_cost, bills.yearly_cost)
    or differs(designs.cost_per_m3, bills.cost_per_m3) or differs(designs.land_m2, bills.land_m2);
