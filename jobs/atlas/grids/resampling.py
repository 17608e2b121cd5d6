"""Hours from a grid whose steps are two or three hours apart."""

from dataclasses import replace

import numpy as np

from jobs.atlas.grids.fields import Field, Steps
from tiltcore.arrays import Floats, Ints, safe_divide
from tiltcore.ephemeris import ephemeris
from tiltcore.periods import HOUR_S
from tiltcore.quality import clock


def in_hours(field: Field) -> Field:
    """Irradiance for every hour, from steps that are over an hour apart. It follows the sun between them.

    A mean over several hours keeps its total. Between single hours, the ratio to a clear sky is interpolated.
    """
    steps = field.steps
    spacing_s = float(np.diff(steps.start_s).min(initial=np.inf))
    if steps.resolution != "subdaily" or not HOUR_S < spacing_s < np.inf:
        return field
    count = int(np.ceil(spacing_s / HOUR_S))
    part_s = spacing_s / count
    is_mean = steps.duration_s[0] == spacing_s and field.first.times.label != "instant"
    first_s = steps.start_s if is_mean else steps.middle_s - (count // 2 + 0.5) * part_s
    start_s = (first_s[:, None] + part_s * np.arange(count)).ravel()
    sun = ephemeris(start_s + part_s / 2)
    declination, hour_angle = np.array([sun.declination_rad, sun.greenwich_hour_angle_rad % (2 * np.pi)], np.float32)

    def read(cells: Ints) -> Floats:
        latitude, longitude = (np.radians(axis, dtype=np.float32)[:, None] for axis in field.lattice.centres(cells))
        cos_zenith = np.cos(latitude) * np.cos(declination) * np.cos(hour_angle + longitude)
        cos_zenith += np.sin(latitude) * np.sin(declination)
        # The small constant gives twilight's share to the hours of a step whose middles are all dark.
        clear = (np.maximum(cos_zenith, 0) ** clock.CLEAR_SKY_POWER + 1e-6).reshape(len(cells), -1, count)
        values = field.read(cells)
        ratio = (
            (values / clear.mean(axis=2))[:, :, None] if is_mean else _between(values, clear[:, :, count // 2], count)
        )
        return np.asarray(ratio * clear, np.float32).reshape(len(cells), -1)

    hours = Steps("subdaily", start_s, np.full(len(start_s), part_s), steps.is_typical_year)
    return replace(field, steps=hours, stamp_s=hours.middle_s, read=read)


def _between(values: Floats, clear: Floats, count: int) -> Floats:
    """The ratio of values to a clear sky in the hours around each sample. A low sun's ratio has little weight."""
    values = np.where(clear > 1e-3, values, 0 * values)
    ratios = []
    for part in np.arange(count) - count // 2:
        weight, side = abs(part) / count, -int(np.sign(part))
        near_values = np.roll(values, side, axis=1)
        near_weight = np.where(np.isnan(near_values), 0, weight)
        total = (1 - weight) * values + near_weight * np.nan_to_num(near_values)
        ratios.append(safe_divide(total, (1 - weight) * clear + near_weight * np.roll(clear, side, axis=1)))
    return np.stack(ratios, axis=2)
