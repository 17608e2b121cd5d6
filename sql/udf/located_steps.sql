-- The analyses' steps, each with all that its transposition needs.
--
-- A macro's arguments are pasted into its body, where a column of the same name would capture them: in
-- `from sites, plane_series(site, ...)`, `site = site` would hold for every site. So wherever a macro uses an argument,
-- every column in reach begins with an underscore.
create temp view _located_steps as
select columns('(.*)') as '_\1'
from (
    select
        steps.*,
        months.month, months.albedo, year_count, band_share, latitude_deg, longitude_deg, default_sky_model, profile,
        coalesce(used_altitude_m, altitude_m) as altitude_m
    from internal.steps
    join internal.months using (site, dataset, band)
    join result_inputs using (site, dataset, band)
    join sites using (site)
    left join internal.applied_horizons using (site, dataset)
    where months.month = month(steps.date)
);
