"""The map of tilt and azimuth, as a mouse, a finger and a keyboard use it."""

import math
import re

import numpy as np
import pandas as pd
import pvlib
import pytest

from tests.jobs.readers.test_typical_years import GREENSBORO
from tests.support.browser import text

SUNLIGHT = "#tilt-and-azimuth figure:first-child"


def pixel(page, tilt_deg, azimuth_deg):
    disc = page.locator(f"{SUNLIGHT} svg.planes circle").first
    disc.scroll_into_view_if_needed()
    box = disc.bounding_box()
    radius, turn = box["width"] / 2, math.radians(azimuth_deg)
    reach = radius * tilt_deg / 90
    return box["x"] + radius + reach * math.sin(turn), box["y"] + radius - reach * math.cos(turn)


def told(page):
    """The tilt and azimuth, unless the plane is flat, and the loss."""
    return [float(digits) for digits in re.findall(r"[\d.]+", text(page, f"{SUNLIGHT} .readout"))]


def pvlib_irradiation(planes):
    starts = pd.date_range("2021-01-01", periods=8760, freq="h", tz="Etc/GMT+5")
    middles = starts + pd.Timedelta(minutes=30)
    sun = pvlib.solarposition.get_solarposition(middles, 36.1, -79.95)
    given = {name: np.asarray(getattr(GREENSBORO, name)) for name in ("dni", "ghi", "dhi")}
    given |= {"dni_extra": pvlib.irradiance.get_extra_radiation(middles), "albedo": 0.2, "model": "perez"}
    return [
        pvlib.irradiance.get_total_irradiance(*plane, sun.apparent_zenith, sun.azimuth, **given).poa_global.sum()
        for plane in planes
    ]


def test_the_loss_under_the_pointer_is_pvlibs(demo, visit):
    page = visit(demo.folder / "reports" / "sites" / "greensboro.html")
    planes = [(35, 145), (55, 255), (15, 355), (85, 105), (70, 25)]
    best, *others = pvlib_irradiation([(32, 181), *planes])
    for (tilt_deg, azimuth_deg), irradiation in zip(planes, others, strict=True):
        page.mouse.move(*pixel(page, tilt_deg + 1.5, azimuth_deg - 1))
        assert told(page) == [tilt_deg, azimuth_deg, pytest.approx(100 * (1 - irradiation / best), abs=0.15)]


def test_a_finger_and_the_keys_read_the_warehouses_planes_in_the_south(demo, browser):
    def loss_pct(tilt_deg, azimuth_deg):
        of_the_year = "site = 'bangu' and band = 'broadband' and period = 'year'"
        free = f"{of_the_year} and facing = 'free' and sky_model = 'perez'"
        best = demo.value(f"select irradiation_wh_m2_day from optimum_orientation where {free}")
        plane = f"{of_the_year} and tilt_deg = {tilt_deg} and azimuth_deg = {azimuth_deg}"
        irradiation = demo.value(f"select irradiation_wh_m2_day from tilted_irradiation where {plane}")
        return pytest.approx(100 * (1 - irradiation / best), abs=0.051)

    with browser.new_page(offline=True, has_touch=True, viewport={"width": 360, "height": 800}) as page:
        page.goto((demo.folder / "reports" / "sites" / "bangu.html").as_uri())
        page.touchscreen.tap(*pixel(page, 40, 300))
        assert told(page) == [40, 300, loss_pct(40, 300)]
        page.touchscreen.tap(*pixel(page, 0, 0))
        assert told(page) == [loss_pct(0, 0)]
        page.touchscreen.tap(*pixel(page, 85, 355))
        for key in ("ArrowRight", "ArrowUp", "ArrowUp"):  # past north, and no further than a wall
            page.locator(f"{SUNLIGHT} svg.planes").press(key)
        assert told(page) == [90, 0, loss_pct(90, 0)]
