-- One row per dataset and calendar month: the climatology of its atmosphere, from the dataset, else from the site's others,
-- else assumed. A month with under three sampled days is interpolated.
create view atmosphere_monthly as
select
    site, dataset, period,
    aod500 * pow(0.5, angstrom_exponent) as angstrom_beta, -- Ångström turbidity: the aerosol optical depth at 1000 nm.
    aod500, angstrom_exponent, ssa, ozone_du, precipitable_water_cm, cloudiness_pct,
    aod_source, exponent_source, ssa_source, ozone_source, water_source, asymmetry,
    asymmetry_source -- The same for the asymmetry factor.
from internal.atmosphere
join periods on sort_order = month
left join (select site, dataset, month, cloudiness_pct from internal.months where band = 'uv') using (site, dataset, month);
