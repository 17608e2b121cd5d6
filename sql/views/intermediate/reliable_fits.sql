-- One row per reliable fit. Its columns begin with an underscore so that none captures an argument of estimate_tilt.
create view internal.reliable_fits as
select
    fit as _fit, -- The fit's id.
    site_group as _group, -- Its group of sites.
    band as _band, -- Its band.
    period as _period, -- Its period.
    loo_rmse_deg as _error, -- Its error at a site left out.
    latitude_input = 'absolute' as _is_absolute, -- Whether it takes absolute latitude.
    latitude_low_deg as _south, -- Its lowest latitude.
    latitude_high_deg as _north, -- Its highest latitude.
    horizontal_low_wh_m2_day as _dullest, -- Its lowest irradiation.
    horizontal_high_wh_m2_day as _brightest -- Its highest irradiation.
from regression_fits
where is_reliable;
