"""The yield of trackers, back-to-back and bifacial rows, and of several planes on one inverter."""

import re
from pathlib import Path

import numpy as np
import pytest
from pydantic import ValidationError
from PySAM import Pvwattsv8

from jobs.demo import station_file
from jobs.readers.normalize.in_plane import _plane_of_system
from tests.support.in_memory import compute, settings_of, station_load
from tiltcore.location import Location

ROWS = "tilt_deg = 30; ground_coverage_ratio = 0.4"
TRACKER = 'mount = "single_axis"; ground_coverage_ratio = 0.4; max_angle_deg = 45'
WALLS = "planes = [{rated_kwp = 3, tilt_deg = 60, azimuth_deg = 90}, {rated_kwp = 1, tilt_deg = 60, azimuth_deg = 270}]"
SYSTEMS = {
    "open": "tilt_deg = 30",
    "rows": ROWS,
    "strips": f"{ROWS}; shading_partitions = 2",
    "bifacial": f"{ROWS}; bifaciality = 0.65",
    "on_known_ground": f"{ROWS}; bifaciality = 0.65; albedo = 0.2",
    "on_white": f"{ROWS}; bifaciality = 0.65; albedo = 0.6",
    "tracker": TRACKER,
    "tracker_in_strips": f"{TRACKER}; shading_partitions = 1",
    "two_axis": 'mount = "two_axis"',
    "on_a_roof": 'tilt_deg = 30; racking = "close_mount"',
    "by_constants": "tilt_deg = 30; sandia_a = -2.98; sandia_b = -0.0471; sandia_delta_c = 1",
    "east": "tilt_deg = 60; azimuth_deg = 90; dc_ac_ratio = 2",
    "west": "tilt_deg = 60; azimuth_deg = 270; dc_ac_ratio = 2",
    "both": f"{WALLS}; dc_ac_ratio = 2",
    "plot": f"{ROWS}; area_m2 = 1000; module_efficiency_pct = 20",
    "east_west": 'mount = "east_west"; area_m2 = 1000; module_efficiency_pct = 20',
    "slope": "tilt_deg = 30; area_m2 = 10",
}


def toml(**systems):
    """With a rating of 1 kWp where the keys give no size."""
    sized = {
        name: keys if re.search("area_m2|rated_kwp", keys) else f"{keys}; rated_kwp = 1"
        for name, keys in systems.items()
    }
    return "".join(f"[systems.{name}]; {keys}; " for name, keys in sized.items()).replace("; ", "\n")


def yearly(results):
    return {row["system"]: row for row in results.rows("from pv_yield where period = 'year'")}


@pytest.fixture(scope="module")
def greensboro():
    return compute(["pv", "ranges"], station_load("greensboro"), settings=toml(**SYSTEMS))


@pytest.fixture(scope="module")
def year(greensboro):
    return yearly(greensboro)


def test_the_performance_ratio_counts_shade_as_a_loss(year):
    alone, rows, strips = year["open"], year["rows"], year["strips"]
    assert rows["unshaded_poa_kwh_m2"] == pytest.approx(alone["poa_kwh_m2"])
    assert rows["performance_ratio_pct"] == pytest.approx(100 * rows["energy_kwh"] / alone["poa_kwh_m2"])
    assert alone["performance_ratio_pct"] > rows["performance_ratio_pct"] > strips["performance_ratio_pct"]
    assert strips["electrical_shading_loss_pct"] > rows["electrical_shading_loss_pct"] == 0
    assert "simple estimate" in strips["indicative_reason"]


def test_the_losses_leave_the_performance_ratio(year):
    steps = (
        "shading",
        "incidence",
        "electrical_shading",
        "spectral",
        "temperature",
        "system",
        "clipping",
        "conversion",
    )
    for row in year.values():
        kept = np.prod([1 - row[f"{step}_loss_pct"] / 100 for step in steps])
        assert row["performance_ratio_pct"] == pytest.approx(kept * (100 + row["bifacial_gain_pct"]))


def test_backtracking_rows_lose_sky_and_ground_but_cast_no_shadow(year):
    tracker = year["tracker"]
    assert 1 < tracker["shading_loss_pct"] < 2.5
    assert year["tracker_in_strips"]["energy_kwh"] == pytest.approx(tracker["energy_kwh"], rel=1e-4)
    assert (tracker["tilt_deg"], tracker["orientation_source"], tracker["is_indicative"]) == (None, "tracking", False)


def test_planes_on_one_inverter_add_their_dc_power_and_clip_less(year):
    def dc_kwh(name):
        return year[name]["energy_kwh"] / (1 - year[name]["inverter_loss_pct"] / 100)

    assert dc_kwh("both") == pytest.approx(3 * dc_kwh("east") + dc_kwh("west"))
    assert year["both"]["clipping_loss_pct"] < year["east"]["clipping_loss_pct"] / 2
    assert year["east"]["clipping_loss_pct"] > 2 > 0.1 > year["open"]["clipping_loss_pct"]
    assert (year["both"]["rated_kwp"], year["both"]["tilt_deg"]) == (4, None)


def test_an_area_trades_yield_per_kwp_against_yield_per_m2(year):
    south, east_west = year["plot"], year["east_west"]
    assert (south["rated_kwp"], east_west["rated_kwp"]) == pytest.approx((80, 180))
    assert south["energy_kwh_m2"] == pytest.approx(year["rows"]["energy_kwh"] * 80 / 1000)
    assert south["specific_yield_kwh_kwp"] > east_west["specific_yield_kwh_kwp"]
    assert south["energy_kwh_m2"] < east_west["energy_kwh_m2"]
    assert (east_west["tilt_deg"], east_west["azimuth_deg"], east_west["orientation_source"]) == (10, 90, "default")
    assert "one slope full of modules" in year["slope"]["indicative_reason"]


def test_a_roof_is_warmer_than_a_rack(year):
    assert year["on_a_roof"]["energy_kwh"] == year["by_constants"]["energy_kwh"] < 0.97 * year["open"]["energy_kwh"]


def test_a_rear_an_assumed_albedo_and_tracking_widen_the_range(greensboro, year):
    width = {row["name"]: row["high"] / row["low"] for row in greensboro.rows("from result_ranges")}
    assert width["bifacial"] > width["on_known_ground"] > width["rows"]
    assert min(width["tracker"], width["two_axis"], width["both"]) > width["open"]
    assert year["on_white"]["rear_kwh_m2"] > 2.5 * year["bifacial"]["rear_kwh_m2"]


@pytest.mark.second_tier
def test_the_factor_on_a_trackers_range_is_a_setting(greensboro):
    settings = toml(tracker=SYSTEMS["tracker"], open=SYSTEMS["open"]) + "[ranges]\ntracker_factor = 2"
    wider = compute(["pv", "ranges"], station_load("greensboro"), settings=settings)
    low = "select low from result_ranges where name = ?"
    assert wider.value(low, "tracker") < 0.98 * greensboro.value(low, "tracker")
    assert wider.value(low, "open") == greensboro.value(low, "open")


def test_rows_without_a_tilt_take_the_best_for_their_spacing_and_an_objective_gains_over_that():
    field = '[collectors.field]\nazimuth_deg = "equator"\nground_coverage_ratio = 0.8\n'
    settings = field + toml(own="ground_coverage_ratio = 0.8", on_it='collector = "field"')
    aimed = toml(aimed='ground_coverage_ratio = 0.8; objective = "energy"')
    results = compute(["pv"], station_load("greensboro"), settings=settings + aimed)
    found, best = yearly(results), results.row("from pv_optimum")
    assert best["plain_tilt_deg"] == found["own"]["tilt_deg"]
    assert best["gain_pct"] == pytest.approx(100 * (found["aimed"]["energy_kwh"] / found["own"]["energy_kwh"] - 1))
    assert found["own"]["tilt_deg"] == found["on_it"]["tilt_deg"]
    assert found["own"]["tilt_deg"] < found["m_si"]["tilt_deg"] - 8
    assert found["own"]["azimuth_deg"] == 180


def pvwatts_kwh(site, **design):
    model = Pvwattsv8.default("PVWattsNone")
    weather = {"solar_resource_file": str(station_file(site)), "use_wf_albedo": 0, "albedo": [0.2] * 12}
    model.SolarResource.assign(weather)
    usual = {"system_capacity": 1000, "losses": 14, "dc_ac_ratio": 1.2, "inv_eff": 96, "gcr": 0.4, "rotlim": 45}
    model.SystemDesign.assign({**usual, "tilt": 30 if design["array_type"] == 0 else 0, "azimuth": 180, **design})
    model.execute()
    return model.Outputs.ac_annual / 1000


@pytest.mark.second_tier
@pytest.mark.parametrize("site", ["greensboro", "sand_point", "miami"])
def test_the_manual_has_the_gaps_to_pvwatts(site):
    kinds = {"rows": (ROWS, 0), "tracker": (TRACKER, 3), "two_axis": ('mount = "two_axis"', 4)}
    systems = {name: keys for name, (keys, _) in kinds.items()}
    systems |= {f"{name}_bifacial": f"{systems[name]}; bifaciality = 0.65" for name in ("rows", "tracker")}
    found = yearly(compute(["pv"], station_load(site), settings=toml(**systems)))
    ours = {name: row["energy_kwh"] for name, row in found.items()}
    theirs = {name: pvwatts_kwh(site, array_type=kind) for name, (_, kind) in kinds.items()}

    gaps = [100 * (ours[name] / theirs[name] - 1) for name in kinds]
    cells = [f"{gap:+.1f} %".replace("-", "−") for gap in gaps]
    gains = []
    for name in ("rows", "tracker"):
        bifacial = pvwatts_kwh(site, array_type=kinds[name][1], bifaciality=0.65)
        gains.append((100 * (ours[f"{name}_bifacial"] / ours[name] - 1), 100 * (bifacial / theirs[name] - 1)))
        cells.append("{:.1f} and {:.1f} %".format(*gains[-1]))
    assert ours["tracker"] == pytest.approx(theirs["tracker"], rel=0.02)
    assert np.ptp(gains, axis=1).max() < 2
    assert " | ".join(cells) in (Path(__file__).parents[3] / "docs" / "mounts.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('mount = "single_axis"; tilt_deg = 20', 'its mount is "single_axis", so it takes no tilt_deg'),
        ('mount = "east_west"; bifaciality = 0.7', "takes no bifaciality"),
        ('mount = "two_axis"; ground_coverage_ratio = 0.7', "would collide"),
        ('mount = "two_axis"; area_m2 = 100', "need a ground_coverage_ratio"),
        ("backtracking = false", 'its mount is "fixed"'),
        ("area_m2 = 100; rated_kwp = 5", "takes no rated_kwp"),
        (f"{WALLS}; tilt_deg = 5", "its own rating and angles"),
        ("planes = [{rated_kwp = 1, tilt = 5}]", "each plane is written as"),
        ("height_m = 1", "without bifaciality"),
        ("bifaciality = 70", "less than or equal to 1"),
        ('racking = "close_mount"; bifaciality = 0.7', "no light reaches its rear"),
        ('racking = "close_mount"; sandia_a = -3.0', "takes no sandia_a"),
        ('technology = "cpv"; ground_coverage_ratio = 0.2', "a concentrator"),
        ('collector = "a"; ground_coverage_ratio = 0.5', "give tilt, azimuth and rows there"),
    ],
)
def test_keys_that_contradict_each_other_are_refused(keys, message):
    with pytest.raises(ValidationError, match=re.escape(message)):
        settings_of(toml(one=keys))


def test_ghi_is_not_modelled_from_a_system_of_two_planes():
    settings = settings_of(toml(two='mount = "east_west"; tilt_deg = 10', one="tilt_deg = 10"))
    assert [_plane_of_system(name, settings, Location(36, -80)) is None for name in ("two", "one")] == [True, False]
