"""Plants' optics and mountings, and the designs that they are offered."""

import tomllib

import numpy as np
import pytest
from pydantic import ValidationError

from tests.support.in_memory import compute, station_load
from warehouse.settings import Settings

COLLECTORS = """
[plants.paracetamol]
enabled = false
[collectors.roof]
tilt_deg = 20
azimuth_deg = "equator"
[collectors.low]
tilt_deg = [10, 30]
azimuth_deg = "equator"
[collectors.field]
ground_coverage_ratio = 0.9
"""
CPC_2 = 'reactor = "cpc"\nconcentration_ratio = 2\n'
PLANTS = {
    "plain": "",
    "cpc": 'reactor = "cpc"',
    "concentrating": CPC_2,
    "concentrating_given": CPC_2 + "tilt_deg = 41",
    "concentrating_rows": CPC_2 + 'collector = "field"',
    "flat": 'reactor = "flat"\ntilt_deg = 19.6',
    "dull_flat": 'reactor = "flat"\ntilt_deg = 20\nglass_transmittance = 0.45',
    "pond": 'reactor = "raceway"\nconcentration_ratio = 2',
    "given": "tilt_deg = 20",
    "on_roof": 'collector = "roof"',
    "named": 'collector = "roof"\ndesign = "winter"',
    "limited": 'collector = "low"',
    "single_axis": 'tracker = "single_axis"',
    "two_axis": 'tracker = "two_axis"',
}


def plant(name, keys):
    return f'[plants.{name}]\ndemand_m3_day = 100\nprocess = "uv_energy"\nuv_energy_kj_l = 13\n{keys}\n'


@pytest.fixture(scope="module")
def results():
    settings = COLLECTORS + "".join(plant(name, keys) for name, keys in PLANTS.items())
    return compute(["ranges", "treatment", "treatment_capacity"], station_load("greensboro"), settings=settings)


def designs(results, name):
    query = """
        from treatment_capacity
        where plant = ? and sizing = 'annual_mean' and period = 'year' and design != 'least_cost'
    """
    return {row["design"]: row for row in results.rows(query, name)}


def tilts(results, name):
    return {design: row["tilt_deg"] for design, row in designs(results, name).items()}


def test_a_one_sun_cpc_is_a_plane_and_a_concentrating_one_has_its_own_tilt(results):
    plain, cpc, concentrating = (designs(results, name) for name in ("plain", "cpc", "concentrating"))
    assert list(plain) == list(cpc) == list(concentrating)
    assert cpc["annual"]["tilt_deg"] == plain["annual"]["tilt_deg"] < 25
    assert abs(concentrating["annual"]["tilt_deg"] - 36) <= 4  # so that it takes in the sun of both solstices
    # The tables' UV is on the plane, whatever the optics. Half of the diffuse part misses the tubes.
    assert concentrating["latitude"]["uv_wh_m2_day"] == pytest.approx(plain["latitude"]["uv_wh_m2_day"], rel=1e-3)
    assert 1.3 < 2 * concentrating["latitude"]["reactor_m3"] / cpc["latitude"]["reactor_m3"] < 2


def test_a_concentrators_months_are_not_interpolated_in_tilt(results):
    query = "from internal.treatment_months where plant = 'concentrating' and design = 'winter' order by month"
    months = results.rows(query)
    settings = COLLECTORS + plant("one", f"{CPC_2}tilt_deg = {months[0]['tilt_deg']}")
    alone = compute(["treatment"], station_load("greensboro"), settings=settings)
    expected = alone.rows("from internal.treatment_months where design = 'given' order by month")
    assert [row["batches_day"] for row in months] == pytest.approx([row["batches_day"] for row in expected], rel=1e-6)


def test_a_concentrators_area_is_less_certain_as_it_depends_on_the_modelled_beam(results):
    query = "select high / value from result_ranges where name = ? and quantity = 'collector_area_m2'"
    assert results.value(query, "concentrating") > results.value(query, "cpc") + 0.02


def test_rows_shade_a_concentrator(results):
    alone, in_rows = (designs(results, name)["latitude"] for name in ("concentrating", "concentrating_rows"))
    assert 0.6 < in_rows["batches"] / alone["batches"] < 0.95


def test_optics_unlike_the_pilots_are_indicative(results):
    query = "select distinct indicative_reason from treatment_design where plant = ?"
    assert results.value(query, "cpc") is None
    assert "from the set's 0.81 to 0.38" in results.value(query, "concentrating")


def test_glass_takes_its_share(results):
    clear, dull = (designs(results, name)["given"] for name in ("flat", "dull_flat"))
    assert dull["batches"] == pytest.approx(clear["batches"] / 2)
    assert dull["uv_wh_m2_day"] == clear["uv_wh_m2_day"]


def test_a_given_tilt_equals_a_roof_of_that_tilt(results):
    given, on_roof = designs(results, "given")["given"], designs(results, "on_roof")["smallest_reactor"]
    assert given["batches"] == pytest.approx(on_roof["batches"], rel=1e-3)


@pytest.mark.parametrize("kind", ["single_axis", "two_axis"])
def test_a_plant_on_a_tracker_has_the_trackers_uv_and_a_range(results, kind):
    query = "from adjustment_gain where band = 'uv' and facing = 'equator' and sky_model = ? and schedule = ?"
    tracked = results.row(query, Settings().uv.sky_model, kind)
    assert designs(results, kind)["tracker"]["uv_wh_m2_day"] == pytest.approx(tracked["irradiation_wh_m2_day"], 1e-4)
    area = results.row("from result_ranges where name = ? and quantity = 'collector_area_m2'", kind)
    assert area["low"] < area["value"] < area["high"]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("pond", {"horizontal": 0}),
        ("flat", {"given": 20}),
        ("concentrating_given", {"given": 41}),
        ("single_axis", {"tracker": None}),
        ("on_roof", {"smallest_reactor": 20}),
        ("named", {"winter": 20}),
    ],
)
def test_one_plane_is_one_design_and_is_recommended(results, name, expected):
    assert tilts(results, name) == expected
    assert results.value("select design from treatment_design where plant = ? and is_recommended", name) in expected


def test_designs_beyond_a_limit_are_not_listed(results):
    assert tilts(results, "limited") == {
        "annual": tilts(results, "plain")["annual"],
        "seasonal": None,
        "monthly": None,
        "smallest_reactor": 30,
    }


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ('reactor = "raceway"\ntilt_deg = 10', "always level, so it cannot tilt 10°"),
        ('reactor = "raceway"\ntracker = "two_axis"', "always level, so it cannot stand on a tracker"),
        ('reactor = "raceway"\ncollector = "low"', "always level, but the collector low cannot lie flat"),
        ('tracker = "two_axis"\ntilt_deg = 0', "a tracker sets its own plane"),
        ('tracker = "two_axis"\ncollector = "field"', "a tracker sets its own plane"),
        ('collector = "low"\ntilt_deg = 40', "allows 10° to 30°, not 40°"),
        ('design = "horizontal"\ntilt_deg = 40', "the design is horizontal"),
        ('design = "horizontal"\ntracker = "two_axis"', "the design is horizontal"),
    ],
)
def test_what_cannot_be_built_is_refused_with_the_reason(keys, reason):
    with pytest.raises(ValidationError, match=reason):
        Settings.model_validate(tomllib.loads(COLLECTORS + plant("one", keys)))


def test_the_aperture_and_the_light_path_are_those_of_a_tube():
    keys = CPC_2 + "tube_diameter_m = 0.1\ndark_volume_pct = 75"
    one = Settings.model_validate(tomllib.loads(plant("one", keys))).plants["one"]
    aperture_m2, lit_m3 = 2 * np.pi * 0.1, np.pi * 0.05**2  # of a metre of tube
    assert one.aperture_m2_m3 == pytest.approx(aperture_m2 / (4 * lit_m3))
    chords_m = 2 * np.sqrt(0.05**2 - np.linspace(-0.05, 0.05, 10_001) ** 2)
    assert one.light_path_m == pytest.approx(chords_m.mean(), rel=1e-3)
