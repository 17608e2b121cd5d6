"""A cell's irradiation on all 91 whole-degree tilts towards the equator, month by month."""

from typing import NamedTuple, cast

import numpy as np

from tiltcore.arrays import Floats, Ints
from tiltcore.atlas import perez
from tiltcore.atlas.hours import Hours, SunPath, month_runs, sum_by_month
from tiltcore.compiling import compiled
from tiltcore.irradiance import sky
from tiltcore.irradiance.components import Irradiance
from tiltcore.irradiance.sky import Term, from_the_sun, view_by_tilt
from tiltcore.irradiance.tilts import COS_TILT, SIN_TILT, TILT_COUNT, add_directional
from tiltcore.orientation.optimum import TIE

_SKY_VIEW = view_by_tilt(sky.sky_view)


class BestTilts(NamedTuple):
    """For the twelve months and then the year, shape (13,); NaN without a result.

    Irradiation is that of the mean day [Wh/m²]. A period of polar night has no tilt and no gain.
    """

    tilt_deg: Floats
    irradiation: Floats
    horizontal: Floats
    gain_pct: Floats


def sky_terms(sky_model: str, hours: Hours) -> list[Term]:
    """Give the terms of one of `sky.SKY_MODELS`. Perez's are compiled; the others are a few products."""
    if sky_model != "perez":
        return sky.SKY_MODELS[sky_model](cast(Irradiance, hours))  # which has all that they ask of one
    dome, horizon, circumsolar = perez.of_steps(hours.dni, hours.dhi, hours.sun.cos_zenith, hours.sun.dni_extra)
    return [
        Term("perez dome", dome, sky.sky_view),
        Term("perez horizon", horizon, np.sin),
        Term("perez circumsolar", circumsolar, sky.whole, power=1),
    ]


def irradiation_by_tilt(hours: Hours, sky_model: str, albedo: float) -> Floats:
    """Calculate the irradiation of each month's mean day on every tilt, as `transposition.poa_components` would.

    Parameters
    ----------
    hours : One cell's steps.
    sky_model : A name in `sky.SKY_MODELS`, where each model's source is given.
    albedo : The ground's reflectance, 0 to 1.

    Returns
    -------
    By month and by tilt from 0° to 90°, shape (12, 91); 0 in a month without a result. [Wh/m² a day]
    """
    sun, month, weight_h = hours.sun, hours.month, hours.weight_h
    if sky_model == "perez":
        return _under_perez(hours.ghi, hours.dni, hours.dhi, float(albedo), weight_h, month, sun)
    terms, runs = sky_terms(sky_model, hours), month_runs(month)
    by_tilt = np.zeros((12, TILT_COUNT))
    _add_even(by_tilt, hours.ghi, albedo * (1 - _SKY_VIEW), weight_h, month, runs)
    for term in terms:
        if term.power == 0:
            _add_even(by_tilt, term.irradiance, view_by_tilt(term.view), weight_h, month, runs)
    steps = weight_h, month, runs, sun.cos_zenith, sun.equatorward
    for term in from_the_sun(terms, hours.dni):
        add_directional(by_tilt, term.irradiance, view_by_tilt(term.view), term.power, *steps)
    return by_tilt


def best_tilts(by_tilt: Floats, month_days: Floats) -> BestTilts:
    """Find the tilt with the most irradiation in each month and in the year. Ties go to the lower tilt.

    The arguments are a cell's `irradiation_by_tilt` and its `Hours.month_days`.
    """
    return BestTilts(*_best(with_year(by_tilt, month_days)))


@compiled
def with_year(monthly: Floats, month_days: Floats) -> Floats:
    """Add the year's mean day to the months', from shape (12, ...) to (13, ...).

    A month whose `month_days` is 0 becomes NaN, and so does the year.
    """
    by_period = np.zeros((13, *monthly.shape[1:]))
    source, target = monthly.reshape(12, -1), by_period.reshape(13, -1)
    for month in range(12):
        share = month_days[month] / month_days.sum()
        for at in range(source.shape[1]):
            target[month, at] = source[month, at] if share > 0 else np.nan
            target[12, at] += share * target[month, at]
    return by_period


@compiled
def _best(planes: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    tilt_deg, irradiation, flat, gain_pct = np.full(13, np.nan), np.empty(13), np.empty(13), np.full(13, np.nan)
    for period, by_tilt in enumerate(planes):
        highest, tilt = by_tilt.max(), 0
        while by_tilt[tilt] < TIE * highest and highest > 0:
            tilt += 1
        irradiation[period], flat[period] = by_tilt[tilt], by_tilt[0]
        if highest > 0:
            tilt_deg[period], gain_pct[period] = tilt, 100 * (by_tilt[tilt] / by_tilt[0] - 1)
    return tilt_deg, irradiation, flat, gain_pct


@compiled
def _add_even(by_tilt: Floats, irradiance: Floats, view: Floats, weight_h: Floats, month: Ints, runs: Ints) -> None:
    """Add irradiance that a plane takes by its tilt alone."""
    for row, total in enumerate(sum_by_month(irradiance, weight_h, month, runs)):
        for tilt in range(TILT_COUNT):
            by_tilt[row, tilt] += total * view[tilt]


@compiled
def _under_perez(
    ghi: Floats, dni: Floats, dhi: Floats, albedo: float, weight_h: Floats, month: Ints, sun: SunPath
) -> Floats:
    """The default model's terms are summed as they are made, which saves most passes over the steps."""
    by_tilt, runs = np.zeros((12, TILT_COUNT)), month_runs(month)
    beam, may_be_negative = np.empty(len(ghi)), np.empty(len(ghi), np.bool_)
    for run in range(len(runs) - 1):
        of_dome = of_horizon = on_ground = 0.0
        for at in range(np.uint64(runs[run]), np.uint64(runs[run + 1])):
            dome, horizon, circumsolar = perez.of_step(dni[at], dhi[at], sun.cos_zenith[at], sun.dni_extra[at])
            of_dome += dome * weight_h[at]
            of_horizon += horizon * weight_h[at]
            on_ground += ghi[at] * weight_h[at]
            beam[at], may_be_negative[at] = dni[at] + circumsolar, (dome < 0) | (dome / 2 + horizon < 0)
        for tilt in range(TILT_COUNT):
            from_sky = of_dome * _SKY_VIEW[tilt] + of_horizon * SIN_TILT[tilt]
            by_tilt[month[runs[run]], tilt] += from_sky + albedo * on_ground * (1 - _SKY_VIEW[tilt])
    add_directional(by_tilt, beam, np.ones(TILT_COUNT), 1, weight_h, month, runs, sun.cos_zenith, sun.equatorward)

    # Give back what the sums lost where a step's sky is negative. That floor is not linear, but few steps reach it.
    for step in range(len(ghi)):
        if may_be_negative[step]:
            up, equatorward = sun.cos_zenith[step], sun.equatorward[step]
            dome, horizon, circumsolar = perez.of_step(dni[step], dhi[step], up, sun.dni_extra[step])
            for tilt in range(TILT_COUNT):
                facing = max(up * COS_TILT[tilt] + equatorward * SIN_TILT[tilt], 0.0)
                from_sky = dome * _SKY_VIEW[tilt] + horizon * SIN_TILT[tilt] + circumsolar * facing
                by_tilt[month[step], tilt] -= weight_h[step] * min(from_sky, 0.0)
    return by_tilt
