"""From `--vary` to the settings of each alternative."""

import tomllib

import numpy as np
import pytest

from jobs.compare.alternatives import alternatives_of
from jobs.compare.subjects import PLANT, SYSTEM
from jobs.compare.values import from_flags, values_by_key
from warehouse.errors import TilthouseError
from warehouse.settings import Settings

ON_A_ROOF = """
[collectors.roof]
azimuth_deg = 90
[plants.paracetamol]
collector = "roof"
toc_mg_l = 80
[systems.m_si]
tilt_deg = 30
azimuth_deg = 170
"""


def alternatives(*flags, settings="", subject=PLANT, name="paracetamol"):
    given = Settings.model_validate(tomllib.loads(settings))
    return alternatives_of(given, subject, name, values_by_key(from_flags(flags)))


@pytest.mark.parametrize(
    ("given", "values"),
    [
        ("100, 250,100", [100, 250]),
        ("0.1:0.3:0.1", [0.1, 0.2, 0.3]),
        ("10:25:10,.5", [10, 20, 0.5]),
        ("3:1:-1", [3, 2, 1]),
        ('cpc,"2024",none,true', ["cpc", "2024", None, True]),
        ("[8,17],[6, 18.5]", [[8, 17], [6, 18.5]]),
        (np.arange(2), [0, 1]),
        ([(8, np.float32(17))], [[8, 17.0]]),
        (250, [250]),
    ],
)
def test_values_are_lists_and_ranges(given, values):
    assert repr(values_by_key({"key": given})["key"]) == repr(values)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "Nothing is varied"),
        (["depth_m"], "takes KEY=A,B,C"),
        (["depth_m=1", "depth_m=2"], "varied twice"),
        (["depth_m=1", "plant.depth_m=2"], "the same key"),
        (["depth_m=1,"], "is empty"),
        (["depth_m=0,05"], "write numbers as 0.05"),
        (["depth_m=1:2"], "FROM:TO:STEP"),
        (["depth_m=1:2:0"], "does not lead from 1 to 2"),
        (["depth_m=2:1:1"], "does not lead from 2 to 1"),
        (["depth_m=0:1e15:1e-15"], "at most 200"),
        (["depth_m=1:15:1", "toc_mg_l=1:14:1"], "210 alternatives"),
        (["deph_m=1"], "Did you mean depth_m"),
        (["collector.depth_m=1"], "not a key"),
        (["enabled=true"], "not a key"),
        (["depth_m=deep"], "valid number"),
        (["reactor=cpc,pond"], "'cpc', 'flat' or 'raceway'"),
    ],
)
def test_mistakes_are_refused_with_a_remedy(flags, message):
    with pytest.raises(TilthouseError, match=message):
        alternatives(*flags)


def test_a_key_finds_its_owner_and_the_other_keys_stay():
    (one,) = alternatives(
        "tilt_deg=20", "collector.tilt_deg=[10,30]", "ground_coverage_ratio=0.4", "tank_per_m3=7", settings=ON_A_ROOF
    )
    plant, roof = one.settings.plants["paracetamol"], one.settings.collectors["roof"]
    assert (plant.tilt_deg, plant.toc_mg_l, one.settings.prices.tank_per_m3) == (20, 80, 7)
    assert (roof.tilt_deg, roof.azimuth_deg, roof.ground_coverage_ratio) == ([10, 30], [90, 90], 0.4)
    (unset,) = alternatives("collector=none", "toc_mg_l=none", settings=ON_A_ROOF)
    assert unset.settings.plants == Settings().plants


def test_a_system_that_gets_a_collector_keeps_its_plane():
    (one,) = alternatives("collector.ground_coverage_ratio=0.4", settings=ON_A_ROOF, subject=SYSTEM, name="m_si")
    collector = one.settings.collectors[one.settings.systems["m_si"].collector]
    assert (collector.tilt_deg, collector.azimuth_deg) == ([30, 30], [170, 170])


def test_a_value_out_of_range_spoils_only_its_own_alternative():
    shallow, deep = alternatives("depth_m=0.1,50")
    assert (shallow.invalid_reason, deep.settings) == (None, None)
    assert "depth_m is 50" in deep.invalid_reason
