create or replace macro estimate_tilt(
    latitude_deg, waveband := 'broadband', group_name := null, period_name := 'year', horizontal_wh_m2_day := null
) as table
with _placed as (
    select
        *,
        latitude_deg::double as _asked,
        horizontal_wh_m2_day::double as _light,
        -- A yearly fit serves the other hemisphere by its mirror image.
        case
            when _period != 'year' then latitude_deg::double
            when _south < 0 then -abs(latitude_deg::double)
            else abs(latitude_deg::double)
        end as _latitude
    from internal.reliable_fits
    where _band = waveband and _period = period_name and _group = coalesce(group_name, _group)
        and abs(latitude_deg::double) <= 90
        and (_period = 'year' or horizontal_wh_m2_day is not null and (_south < 0) = (latitude_deg::double < 0))
),
_candidates as (
    select
        _fit, _error, _asked,
        sum(coefficient * pow(_latitude, latitude_power) * pow(coalesce(_light, 1), irradiation_power)) as _tilt,
        count(*) as _term_count,
        greatest(_south - _latitude, _latitude - _north, 0) as _beyond,
        _latitude != _asked and not _is_absolute as _is_mirrored,
        coalesce(_light not between _dullest and _brightest, false) as _is_other_light
    from _placed
    join regression_coefficients on fit = _fit
    group by all
),
-- Inside its range the fit with the least error is best; outside, the nearest and simplest strays least.
_best as (
    select * from _candidates
    order by _beyond, _is_other_light, _is_mirrored,
        case when _beyond > 0 or _is_other_light then _term_count else 0 end, _error, _fit
    limit 1
)
select
    case when _fit is not null then round(least(greatest(_tilt, 0), 90), 1) end as tilt_deg,
    case when _asked >= 0 then 180 when _asked < 0 then 0 end as azimuth_deg,
    _fit as fit,
    _error as loo_rmse_deg,
    _beyond > 0 or _is_mirrored or _is_other_light as is_extrapolated,
    case
        when not coalesce(abs(latitude_deg::double) <= 90, false) then 'latitude_deg must be from -90 to 90.'
        when waveband not in ('broadband', 'uv') then 'waveband must be broadband or uv.'
        when period_name != 'year' and horizontal_wh_m2_day is null then 'A month also needs horizontal_wh_m2_day.'
        when _fit is null then 'No reliable fit matches that band, group and period. See regression_fits.'
        when _beyond > 0 then 'Extrapolated: ' || round(_beyond, 1) || '° of latitude beyond the fitted sites.'
        when _is_mirrored then 'Extrapolated: the fitted sites are in the other hemisphere.'
        when _is_other_light then 'Extrapolated: the irradiation is outside that of the fitted sites.'
    end as note
from (select 1)
left join _best on true;
