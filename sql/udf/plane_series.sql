create temp macro plane_series(site_id, tilt_deg, azimuth_deg, sky_model := null, dataset_id := null, waveband := 'broadband') as table
select columns('^_(.*)') as '\1'
from (
    select
        _site, _dataset, _start_utc, _duration_s, _date, _ghi_w_m2, _dni_w_m2, _dhi_w_m2,
        _step_poa(_step, tilt_deg, azimuth_deg, sky_model) as _poa_w_m2,
        _mean_day_h(_weight_h, nullif(_year_count, 0)) as _weight_h,
        _is_observed
    from _located_steps as _step
    where _site = site_id and _band = waveband and _dataset = _chosen_dataset(site_id, dataset_id, waveband)
);
