import numpy as np
import pytest
from numpy.testing import assert_allclose

from jobs.feeds.power_regional import fetch_climatology
from tests.support.grid_files import KWH_DAY, power_json, read_all
from warehouse.errors import TilthouseError
from warehouse.folder import Folder
from warehouse.settings import load_settings

pytestmark = pytest.mark.second_tier
PARAMETERS = {
    "ALLSKY_SFC_SW_DWN": ("kW-hr/m^2/day", KWH_DAY),
    "T2M": ("C", [27] * 12),
    "WS10M": ("m/s", [4] * 12),
    "AOD_55_ADJ": ("dimensionless", [0.2] * 12),
}
BOX = (-75.2, 10.3, -74.9, 10.8)


def regional(path, query):
    """As POWER's contract has it."""
    name, axes = query["parameters"], []
    is_solar = name.startswith(("ALLSKY", "AOD"))
    for axis, limit, step in (("latitude", 90, 0.5), ("longitude", 180, 0.625)):
        low, high = float(query[f"{axis}-min"]), float(query[f"{axis}-max"])
        if not (2 <= high - low <= 10 and -limit <= low < high <= limit and name in PARAMETERS):
            return 422, {}, '{"messages": ["Please provide a correct range."]}'
        centres = np.arange(0.5 - limit, limit) if is_solar else np.arange(-limit, limit, step)
        axes.append(centres[(centres >= low) & (centres <= high)])
    assert (path, query["community"], query["format"]) == ("/temporal/climatology/regional", "RE", "JSON")
    return 200, {}, power_json(name, PARAMETERS[name][0], *axes, PARAMETERS[name][1])


@pytest.fixture
def fetch(provider, tmp_path):
    provider.fault, folder = regional, Folder(tmp_path)
    folder.settings.write_text(provider.settings())
    return lambda bbox: fetch_climatology(bbox, folder, load_settings(folder), tmp_path / "power")


@pytest.mark.parametrize(
    ("bbox", "tiles", "cells"), [(BOX, 1, 2), ((-79, -4, -67, 7), 4, 132), ((177, -19, -179.5, -16), 2, 12)]
)
def test_an_area_is_fetched_once_within_the_contract(fetch, provider, bbox, tiles, cells):
    paths = fetch(bbox)
    assert (fetch(bbox), len(provider.requests)) == (paths, 4 * tiles)
    grid, block = read_all(*paths, bbox=bbox)
    assert (grid.source, len(block), block.is_typical_year) == ("nasa_power", cells, True)
    assert_allclose(block.ghi_w_m2 * 0.024, np.tile(KWH_DAY, (cells, 1)), rtol=1e-5)
    assert_allclose(block.wind_m_s, 4, rtol=1e-5)
    assert_allclose(block.monthly_aod500, 0.2 * 1.1**1.3, rtol=1e-5)
    assert np.median(block.monthly_temp_air_c) == pytest.approx(27, abs=0.5)


def test_only_a_refused_companion_is_done_without(fetch, provider):
    provider.fault = lambda path, query: "503" if query["parameters"] == "T2M" else regional(path, query)
    with pytest.raises(TilthouseError, match=r"NASA POWER gave no T2M\. The server answered 503"):
        fetch(BOX)
    provider.fault = lambda path, query: (422, {}, "No") if query["parameters"] == "T2M" else regional(path, query)
    assert len(fetch(BOX)) == 3


def test_a_reply_that_is_no_grid_is_not_kept(fetch, provider, tmp_path):
    provider.fault = lambda *_: (200, {}, '{"features": []}')
    with pytest.raises(TilthouseError, match="NASA POWER gave no ALLSKY_SFC_SW_DWN"):
        fetch(BOX)
    assert not list((tmp_path / "power").iterdir())


def test_too_large_an_area_is_refused_before_any_request(fetch, provider):
    with pytest.raises(TilthouseError, match="648 of POWER's boxes"):
        fetch((-180, -90, 180, 90))
    assert not provider.requests
