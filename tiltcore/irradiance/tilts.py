"""Irradiation on all 91 whole-degree tilts towards an azimuth, in one pass over the steps.

On such a plane cos(incidence) = up × cos(tilt) + ahead × sin(tilt), with the parts of the sun's direction. A sun behind
the plane stops counting beyond the tilt atan(up / −ahead). So each step is added to the bin of its last tilt, and
running sums over the bins give every tilt exactly.
"""

from collections.abc import Sequence

import numpy as np

from tiltcore.arrays import Floats, Ints, run_starts, sum_by_group
from tiltcore.compiling import NODES, compiled, inlined, look_up
from tiltcore.irradiance.components import Irradiance
from tiltcore.irradiance.horizon import Horizon
from tiltcore.irradiance.mounting import UNSHADED, sky_share, skylit_ground
from tiltcore.irradiance.planes import TILTS_DEG
from tiltcore.irradiance.sky import from_the_sun, may_be_negative, sky_terms, view_by_tilt
from tiltcore.irradiance.transposition import PlaneGeometry

TILT_COUNT = len(TILTS_DEG)
_TILTS = np.radians(TILTS_DEG)
COS_TILT, SIN_TILT = np.cos(_TILTS), np.sin(_TILTS)
_LAST_TILT_DEG = np.degrees(np.arctan2(NODES, 1 - NODES))
"""By up / (up − ahead)."""
_STEPS_AT_ONCE = 4096


def irradiation_by_tilt(
    irradiance: Irradiance,
    azimuths_deg: Sequence[float],
    sky_model: str,
    albedo: Floats | float,
    horizon: Horizon | None,
    group: Ints,
    hours: Floats,
    group_count: int,
) -> Floats:
    """Sum the irradiance of `transposition.poa_components` on every tilt of a plane without rows, cover or optics.

    Parameters
    ----------
    irradiance : Without missing values, and without a beam while the sun is down, shape (n,). [W/m²]
    azimuths_deg : Clockwise from north. [°]
    sky_model, albedo, horizon : As for `poa_components`.
    group, group_count : Each step's group, from 0, and how many there are.
    hours : Each step's weight: its length, times any factor. [h]

    Returns
    -------
    By azimuth, group and tilt from 0° to 90°, shape (azimuths, groups, 91). [Wh/m²]
    """
    sun, terms = irradiance.sun, sky_terms(sky_model, irradiance)
    background = [term for term in terms if not term.power]
    on_ground, sunlit_h = irradiance.ghi, hours
    if horizon:
        in_sight, skylit = horizon.shows(sun), skylit_ground(0, horizon, UNSHADED)
        on_ground, sunlit_h = (irradiance.ghi - irradiance.dhi) * in_sight + irradiance.dhi * skylit, hours * in_sight

    even = [on_ground * albedo, *(term.irradiance for term in background)]
    even_sums = np.array([sum_by_group(group, values * hours, group_count) for values in even]).T

    # Fresh arrays of one type, as any other kind would be compiled anew.
    directional = [
        term._replace(irradiance=np.array(term.irradiance, float)) for term in from_the_sun(terms, irradiance.dni)
    ]
    runs = np.append(run_starts(group), len(group))
    steps = np.array(sunlit_h, float), np.array(group, np.int64), runs, np.array(sun.cos_zenith, float)

    by_tilt = np.empty((len(azimuths_deg), group_count, TILT_COUNT))
    for towards, azimuth_deg in zip(by_tilt, azimuths_deg, strict=True):
        of_sky = sky_share(TILTS_DEG, azimuth_deg, horizon, UNSHADED)
        views = [UNSHADED.ground_view(TILTS_DEG), *(view_by_tilt(term.view) * of_sky for term in background)]
        np.matmul(even_sums, views, out=towards)
        ahead = np.asarray(sun.ahead(azimuth_deg), float)
        for term in directional:
            add_directional(towards, term.irradiance, view_by_tilt(term.view), term.power, *steps, ahead)

    # Give back what the sums lost where a step's sky is negative. That floor is not linear, but few steps reach it.
    doubtful = np.flatnonzero(may_be_negative(background))
    for first in range(0, len(doubtful), _STEPS_AT_ONCE):
        few = doubtful[first : first + _STEPS_AT_ONCE]
        geometry = PlaneGeometry(irradiance[few], TILTS_DEG[:, None], np.reshape(azimuths_deg, (-1, 1, 1)), horizon)
        lost = np.minimum(geometry.sky([term._replace(irradiance=term.irradiance[few]) for term in terms]), 0)
        in_sums = sum_by_group(group[few], (lost * hours[few]).reshape(-1, len(few)), group_count)
        by_tilt -= in_sums.reshape(-1, TILT_COUNT, group_count).transpose(0, 2, 1)
    return by_tilt


@inlined
def _binomial_terms(energy: float, up: float, ahead: float, power: int) -> tuple[float, float, float]:
    """Of energy × cos(incidence) ** power, by falling powers of cos(tilt)."""
    if power == 1:
        return energy * up, energy * ahead, 0.0
    return energy * up * up, 2 * energy * up * ahead, energy * ahead * ahead


@inlined
def _add_to_bin(bins: Floats, row: int, last_tilt: int, terms: tuple[float, float, float]) -> None:
    for order in range(3):
        bins[np.uint64(row), np.uint64(last_tilt), order] += terms[order]


@compiled
def add_directional(
    by_tilt: Floats,
    irradiance: Floats,
    view: Floats,
    power: int,
    hours: Floats,
    group: Ints,
    runs: Ints,
    cos_zenith: Floats,
    ahead: Floats,
) -> None:
    """Add irradiance from a sun that is up, which a plane takes by the first or second power of cos(incidence).

    Parameters
    ----------
    by_tilt : The sums to add to, shape (groups, 91). [Wh/m²]
    irradiance, view, power : Those of a `Term`, with its view at each tilt.
    hours, group : Each step's weight [h], and its row of `by_tilt`.
    runs : Where each run of steps of one group begins, and where the last ends.
    cos_zenith, ahead : The parts of the sun's direction upwards, and towards the planes' azimuth.
    """
    bins = np.zeros((len(by_tilt), TILT_COUNT, 3))
    for run in range(len(runs) - 1):
        row, on_all_tilts = group[runs[run]], (0.0, 0.0, 0.0)
        for at in range(np.uint64(runs[run]), np.uint64(runs[run + 1])):
            up = max(cos_zenith[at], 0.0)
            terms = _binomial_terms(irradiance[at] * hours[at], up, ahead[at], power)
            if ahead[at] >= 0:
                on_all_tilts = on_all_tilts[0] + terms[0], on_all_tilts[1] + terms[1], on_all_tilts[2] + terms[2]
            else:
                _add_to_bin(bins, row, int(look_up(_LAST_TILT_DEG, up / (up - ahead[at]))), terms)
        _add_to_bin(bins, row, TILT_COUNT - 1, on_all_tilts)
    for row in range(len(by_tilt)):
        first = second = third = 0.0
        for tilt in range(TILT_COUNT - 1, -1, -1):
            first, second, third = first + bins[row, tilt, 0], second + bins[row, tilt, 1], third + bins[row, tilt, 2]
            taken = first * COS_TILT[tilt] + second * SIN_TILT[tilt]
            if power == 2:
                taken = taken * COS_TILT[tilt] + third * SIN_TILT[tilt] ** 2
            by_tilt[row, tilt] += taken * view[tilt]
