-- Every dataset's series in each band, on that band's yearly optimum towards the equator.
create temp view optimum_series as
with best as (
    select site, dataset, band, sky_model, tilt_deg, azimuth_deg
    from optimum_orientation
    where facing = 'equator' and period = 'year'
)
select
    _site as site,
    _dataset as dataset,
    _band as band,
    _start_utc as start_utc,
    _duration_s as duration_s,
    _date as date,
    tilt_deg,
    azimuth_deg,
    _ghi_w_m2 as ghi_w_m2,
    _uva_w_m2 as uva_w_m2,
    _step_poa(step, tilt_deg, azimuth_deg, null) as poa_w_m2,
    _day_share as day_share,
    _is_observed as is_observed
from _located_steps as step
left join best on site = _site and dataset = _dataset and band = _band and sky_model = _default_sky_model;
