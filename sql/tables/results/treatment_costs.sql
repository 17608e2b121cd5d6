-- One row per alternative of treatment_design that meets the demand, and item: its bill of quantities.
create table treatment_costs (
    site varchar not null,
    dataset varchar not null,
    plant varchar not null,
    design varchar not null, -- How the collector is tilted.
    sizing varchar not null, -- How the volume is chosen.
    item varchar not null, -- collectors, mounting, land, tanks, pumps, electricity, peroxide, iron, acid, alkali, sludge, labour, retilting or maintenance.
    quantity double not null, -- What is built, or what is used in a year.
    unit varchar not null, -- m2, m3, kW, kWh, kg or h; for maintenance the currency, as its quantity is the capital that is maintained.
    capital_cost double not null, -- Paid once.
    yearly_cost double not null, -- Paid each year.
    cost_per_m3 double not null, -- The item's part of the alternative's cost_per_m3.
    currency varchar not null, -- That of the settings' prices.
    is_placeholder boolean not null -- True when a price behind it is an indicative placeholder, and not the user's.
);
