create temp macro plane_irradiation(site_id, tilt_deg, azimuth_deg, sky_model := null, dataset_id := null, waveband := 'broadband') as table
with _monthly as (
    select month(date) as month, sum(poa_w_m2 * weight_h) as irradiation
    from plane_series(site_id, tilt_deg, azimuth_deg, sky_model, dataset_id, waveband)
    group by month
),
_members as (
    select columns('^_(.*)') as '\1'
    from (
        from (select columns('(.*)') as '_\1' from internal.period_months)
        where _site = site_id and _band = waveband and _dataset = _chosen_dataset(site_id, dataset_id, waveband) and _has_result
            and tilt_deg is not null and azimuth_deg is not null
    )
)
-- A usable month without steps lies in the polar night.
select site, dataset, period, sum(weight * coalesce(irradiation, 0)) as irradiation_wh_m2_day
from _members
join periods using (period)
left join _monthly using (month)
group by site, dataset, period, sort_order
order by sort_order;
