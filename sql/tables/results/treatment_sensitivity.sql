-- One row per dataset, plant and input that the cost of its design least_cost depends on: that cost if the input alone
-- were a fifth lower or higher.
create table treatment_sensitivity (
    site varchar not null,
    dataset varchar not null,
    plant varchar not null,
    input varchar not null, -- A key of the settings' prices; or treatment_rate, the water that a m² treats, with the area resized to match.
    rank integer not null, -- 1 for the input that moves the cost most.
    value double, -- The input's value; NULL for treatment_rate.
    is_placeholder boolean not null, -- True for a value that is an indicative placeholder, and not the user's.
    lower_cost_per_m3 double not null, -- With the input 20 % lower.
    higher_cost_per_m3 double not null, -- With the input 20 % higher.
    change_pct double not null -- The larger of the two changes, as a percentage of the cost.
);
