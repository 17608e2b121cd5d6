-- The key is unique, and never NULL.
from grain_violations('internal.treatment_plants', 'site, dataset, plant');

-- Its dataset has a year of UV.
from internal.treatment_plants
anti join (from default_optima where period = 'year' and band = 'uv') using (site, dataset);

-- The two doses are the same, at 34 g/mol, and there is a source of temperature for each period.
from internal.treatment_plants
where differs(peroxide_kg_m3, 0.034 * peroxide_mmol_l, tolerance := 1e-3)
    or len(temperature_sources) != (select count(*) from periods);
