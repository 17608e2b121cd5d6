"""Shaded planes and trackers the plain way: step by step and direction by direction, with pvlib."""

from functools import cache

import numpy as np
import pvlib
from pvlib.bifacial import utils

from tests.support.stations import PVLIB_MODELS
from tiltcore.solarposition import sun_position

EAST_RIDGE = ((0, 40, 70, 120, 160), (0, 0, 25, 25, 0))
VALLEY = ((0, 90, 150, 180, 200, 270), (12, 28, 14, 9, 16, 22))
_SKY_ZENITH, _SKY_AZIMUTH = (grid.ravel() for grid in np.meshgrid(np.arange(0.25, 90, 0.5), np.arange(1.0, 360, 2)))


def horizon_csv(path, horizon):
    path.write_text("azimuth,elevation\n" + "".join(f"{a},{e}\n" for a, e in zip(*horizon, strict=True)))
    return path


def _passed(tilt, azimuth, zenith, sun_azimuth, horizon, gcr, a_r):
    """Of the light from some directions: the share that clears the horizon and the next row, and enters the glass."""
    share = np.ones(len(zenith))
    if horizon:
        share *= np.maximum(90 - zenith, 0) >= np.interp(sun_azimuth, *horizon, period=360)
    if gcr:
        share *= 1 - pvlib.shading.shaded_fraction1d(
            np.minimum(zenith, 89.99), sun_azimuth, azimuth - 90, tilt, collector_width=1, pitch=1 / gcr
        )
    if a_r:
        share *= pvlib.iam.martin_ruiz(pvlib.irradiance.aoi(tilt, azimuth, zenith, sun_azimuth), a_r)
    return share


@cache
def minutes_in_sight(location, starts, step_s, horizon):
    """Of each step's minutes with the sun up, the share with it above the horizon. Twilight is taken at its middle."""
    start_s, count = np.frombuffer(starts), round(step_s / 60)
    sun = sun_position((start_s[:, None] + 30 + 60 * np.arange(count)).ravel(), 0, location)
    middle = sun_position(start_s, step_s, location)
    shown = _passed(0, 0, sun.zenith_deg, sun.azimuth_deg, horizon, 0, 0) * sun.is_up
    up = sun.is_up.reshape(-1, count).sum(axis=1)
    at_middle = _passed(0, 0, middle.zenith_deg, middle.azimuth_deg, horizon, 0, 0)
    return np.where(up > 0, shown.reshape(-1, count).sum(axis=1) / up.clip(1), at_middle)


def sky_share(tilt, azimuth, horizon=None, gcr=0, a_r=0):
    facing = pvlib.irradiance.aoi_projection(tilt, azimuth, _SKY_ZENITH, _SKY_AZIMUTH).clip(0)
    passed = _passed(tilt, azimuth, _SKY_ZENITH, _SKY_AZIMUTH, horizon, gcr, a_r)
    return np.average(passed, weights=facing * np.sin(np.radians(_SKY_ZENITH)))


def _ground(year, sun, tilt, azimuth, horizon, gcr, a_r, in_sight):
    dhi, view = np.minimum(year.dhi, year.ghi), (1 - np.cos(np.radians(tilt))) / 2
    beam = (year.ghi - dhi) * in_sight
    diffuse = dhi * (sky_share(0, 0, horizon) if horizon else 1)
    if gcr:
        across = utils._solar_projection_tangent(sun.zenith_deg, sun.azimuth_deg, azimuth)
        shadow = gcr * np.abs(np.cos(np.radians(tilt)) + np.sin(np.radians(tilt)) * across)
        beam = beam * (1 - shadow.clip(0, 1)) * sun.is_up
        diffuse = diffuse * (
            1 - gcr * (utils.vf_row_sky_2d_integ(tilt, gcr) + utils.vf_row_sky_2d_integ(180 - tilt, gcr))
        )
        view = utils.vf_row_ground_2d_integ(tilt, gcr)
    glass = pvlib.iam.marion_integrate(_cover(a_r), tilt, "ground", 90) if a_r and tilt else 1
    return (beam + diffuse) * view * glass


def _cover(a_r):
    return lambda aoi: pvlib.iam.martin_ruiz(aoi, a_r)


def shaded_poa(year, sun, tilt, azimuth, sky_model, horizon=None, gcr=0, a_r=0, albedo=0.2, seen=None):
    """`seen` is the share of the sky that arrives, where the planes are too many to work it out here."""
    angles, dhi = (tilt, azimuth, sun.zenith_deg, sun.azimuth_deg), np.minimum(year.dhi, year.ghi)
    parts = pvlib.irradiance.get_sky_diffuse(
        *angles, year.dni, year.ghi, dhi, sun.dni_extra, model=PVLIB_MODELS[sky_model], return_components=True
    )
    circumsolar = np.nan_to_num(parts.get("poa_circumsolar", 0))
    background = np.nan_to_num(parts["poa_sky_diffuse"]) - circumsolar
    in_sight = minutes_in_sight(year.location, year.start_s.tobytes(), year.step_s, horizon) if horizon else 1
    passed = _passed(*angles, None, gcr, a_r) * in_sight
    beam = pvlib.irradiance.beam_component(*angles, year.dni) * sun.is_up
    seen = sky_share(tilt, azimuth, horizon, gcr, a_r) if seen is None else seen
    sky = np.maximum(circumsolar * passed + background * seen, 0)
    return beam * passed + sky + albedo * _ground(year, sun, tilt, azimuth, horizon, gcr, a_r, in_sight)


def tracked_planes(sun, kind, gcr=0.35, max_angle=60):
    if kind == "two_axis":
        return np.where(sun.is_up, sun.zenith_deg, 0), sun.azimuth_deg
    turned = pvlib.tracking.singleaxis(sun.zenith_deg, sun.azimuth_deg, 0, 180, max_angle, backtrack=True, gcr=gcr)
    return np.nan_to_num(turned["surface_tilt"]), np.nan_to_num(turned["surface_azimuth"])
