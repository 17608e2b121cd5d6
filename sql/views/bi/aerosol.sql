-- One row per site and month: what aerosol does to a clear sky with the sun above 10°, from the dataset and basis that
-- site_summary has. It is not a share of the all-sky irradiation.
create view bi.aerosol as
select
    site,
    period, -- jan to dec.
    month, -- 1 to 12, to sort by.
    dataset as aerosol_dataset,
    basis,
    max(aod500) filter (quantity = 'ghi') as aod500,
    max(change_vs_clean_pct) filter (quantity = 'ghi') as ghi_change_pct, -- The change in GHI, as a percentage of the clean sky's.
    max(change_vs_clean_pct) filter (quantity = 'dni') as dni_change_pct, -- The same for DNI.
    max(forcing_w_m2) as forcing_w_m2,
    max(sampled_days) as sampled_days,
    bool_or(is_indicative) as is_indicative, -- True when an input is assumed or the month is interpolated.
    any_value(caveat) as caveat
from aerosol_impact
semi join (select site, aerosol_dataset as dataset, aerosol_basis as basis from site_summary) using (site, dataset, basis)
join bi.periods using (period)
where quantity in ('ghi', 'dni')
group by site, period, month, dataset, basis;
