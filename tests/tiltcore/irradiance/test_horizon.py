"""A horizon takes the part of a step in which it hides the sun."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pvlib
import pytest

from tests.support.installations import EAST_RIDGE, VALLEY
from tests.support.stations import made_up
from tiltcore.irradiance.horizon import Horizon
from tiltcore.irradiance.transposition import poa_components
from tiltcore.location import Location
from tiltcore.orientation.skymap import SkyMap
from tiltcore.orientation.tracking import Trackers
from tiltcore.solarposition import sun_position

PLANES = [(0, 0), (35, 180), (35, 0), (25, 90), (60, 250)]


@cache
def minutes_and_hours(latitude_deg):
    """Every 30th day of a sky, by minutes and as their hourly means."""
    days = [made_up(latitude_deg, 5, first=day, days=1, step_s=60) for day in pd.date_range("2001", "2002", freq="30D")]
    joined = {name: np.concatenate([getattr(day, name) for day in days]) for name in ("start_s", "ghi", "dni", "dhi")}
    means = {name: values.reshape(-1, 60).mean(axis=1) for name, values in joined.items()}
    return replace(days[0], **joined), replace(days[0], **means | {"start_s": joined["start_s"][::60]}, step_s=3600)


def daily_totals(sky, horizon):
    """On each plane step by step, then on each by the sky map, and on the two trackers; the first twelve days."""
    day = np.arange(len(sky.ghi)) * sky.step_s // 86_400
    sky, day = sky.where(day < 12), day[day < 12]
    light, sky_map, trackers = sky.light, SkyMap(["perez"], horizon), Trackers(["perez"], horizon, 0.35, 60)
    for totals in (sky_map, trackers):
        totals.add(light, day, np.ones(len(day)), 0.2)
    by_steps = [np.bincount(day, poa_components(light, *plane, "perez", 0.2, horizon).total) for plane in PLANES]
    by_map = sky_map.irradiation("perez")[:, *zip(*PLANES, strict=True)].T
    return np.array([*by_steps, *by_map, *trackers.irradiation["perez"].values()])


@pytest.mark.parametrize("latitude_deg", [-70, -33, 2, 55])
def test_the_fraction_is_that_of_pvlibs_minutes(latitude_deg):
    start = pd.date_range("2001-01-05", periods=24, freq="h", tz="UTC")
    start = start.append(start + pd.Timedelta(days=170))
    times = start.repeat(60) + pd.to_timedelta(np.tile(np.arange(30, 3600, 60), len(start)), unit="s")
    theirs = pvlib.solarposition.get_solarposition(times, latitude_deg, 5)
    is_shown = theirs["apparent_elevation"] >= np.interp(theirs["azimuth"], *VALLEY, period=360)
    sun = sun_position(start.as_unit("s").asi8.astype(float), 3600, Location(latitude_deg, 5))
    minutes = 60 * sun.lit_fraction * Horizon(*VALLEY).shows(sun)
    assert minutes == pytest.approx(is_shown.to_numpy().reshape(-1, 60).sum(axis=1), abs=2)


def test_a_tower_narrower_than_an_hour_takes_its_own_width():
    # At the pole the sun's azimuth turns 15° in an hour.
    start_s = pd.Timestamp("2001-06-21", tz="UTC").timestamp() + 3600 * np.arange(24.0)
    tower = Horizon((0, 100, 100, 105, 105), (0, 0, 60, 60, 0))
    hidden_h = 1 - tower.shows(sun_position(start_s, 3600, Location(89.99, 0)))
    assert hidden_h.sum() == pytest.approx(1 / 3, abs=1 / 60)


@pytest.mark.parametrize(("latitude_deg", "profile"), [(36, VALLEY), (-33, EAST_RIDGE)])
def test_hours_lose_what_their_minutes_lose(latitude_deg, profile):
    by_minutes, by_hours = (
        1 - daily_totals(sky, Horizon(*profile)) / daily_totals(sky, None) for sky in minutes_and_hours(latitude_deg)
    )
    assert by_minutes.mean() > 0.03
    assert np.abs(by_hours - by_minutes).max() < 0.01
    # The hidden minutes are an hour's dimmer ones, so hours lose a little more.
    assert (by_hours - by_minutes).mean(axis=1) == pytest.approx(0.0015, abs=0.0025)
