-- One row per row of aerosol_impact, with its inputs and its period.
select impact.*, inputs.* exclude (site, dataset, basis, quality_level), periods.* exclude (period)
from aerosol_impact as impact
join periods using (period)
join aerosol_inputs as inputs using (site, dataset, basis)
where impact.quality_level is not distinct from inputs.quality_level
