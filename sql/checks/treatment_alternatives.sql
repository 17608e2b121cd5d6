-- The key is unique, and never NULL.
from grain_violations('internal.treatment_alternatives', 'site, dataset, plant, design, sizing');

-- It is a row of treatment_design.
from internal.treatment_alternatives anti join treatment_design using (site, dataset, plant, design, sizing);
