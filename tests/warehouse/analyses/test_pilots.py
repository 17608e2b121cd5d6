"""When a plant may lean on its pilot runs, and what they add to its ranges."""

import math

import numpy as np
import pytest

from tests.support.in_memory import compute, station_load
from warehouse.analyses.water import pilots
from warehouse.settings.plants import Plant
from warehouse.settings.treatment import Parameters

RUNS = {"iron_mmol_l": [0.2, 0.2], "temp_c": [15, 30], "uv_w_m2": [20, 40], "mineralisation_pct": [80, 90]}
JUDGED = {"judged_runs": 4, "judged_target_pct": 75, "time_error_pct": 8, "uv_energy_error_pct": 30}
FIRST_ORDER = {"fitted_process": "first_order", "judged_target_pct": 99.9, "pilot": {"removal_pct": [99.9, 99.95]}}


def reason(plant=(), parameters=(), january_c=20, uv_w_m2=25):
    keys = {"is_indicative": False, "pilot": RUNS} | JUDGED | dict(parameters)
    own = Plant(**{"demand_m3_day": 1, "parameters": "own"} | dict(plant))
    return pilots.indicative_reason(own, Parameters(**keys), np.r_[january_c, [20] * 11], None, ("dec", uv_w_m2))


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ({"uv_w_m2": 15}, "the deciding month, Dec, has 15 W/m² of UV, outside the pilot runs' 20 to 40 W/m²"),
        ({"uv_w_m2": 51}, "has 51 W/m²"),
        ({"january_c": 4}, "a month at 4 °C lies outside the pilot runs' 15 to 30 °C"),
        ({"plant": {"iron_mmol_l": 0.4}}, "iron_mmol_l = 0.4 lies outside"),
        ({"plant": {"reactor": "raceway", "depth_m": 0.15}}, "from the set's 3.93 cm to 15 cm"),
        ({"plant": {"reactor": "flat", "process": "uv_energy", "uv_energy_kj_l": 9}}, "assumed absorptivity"),
        ({"plant": {"reactor": "cpc", "absorbance_per_cm": 0.005}}, "differs from the set's 0.02"),
        ({"plant": {"reactor": "raceway", "flow": "continuous"}}, "stirred tank"),
        ({"plant": {"peroxide_doses": 3}}, "dosing in steps"),
        ({"plant": {"mineralisation_pct": 95}}, "no pilot run reached the target"),
        ({"plant": {"mineralisation_pct": 85}}, "calibrate with --mineralisation 85"),
        ({"plant": {"process": "uv_energy"}}, "wrong by 30 % on runs left out"),
        ({"plant": {"process": "first_order"}}, "was fitted for photo_fenton"),
        ({"parameters": FIRST_ORDER}, "was fitted for first_order"),
        ({"plant": {"process": "first_order", "removal_pct": 99.99}, "parameters": FIRST_ORDER}, "removed 99.95 %"),
        ({"parameters": {"is_indicative": True, "indicative_cause": "it rained"}}, "is indicative, as it rained"),
    ],
)
def test_the_cause_is_named(case, words):
    assert words in reason(**case)


def test_a_plant_within_its_runs_is_not_indicative():
    assert reason(uv_w_m2=17) is None
    assert reason({"reactor": "cpc", "flow": "continuous"}) is None
    assert reason({"demand_m3_day": [0] + [1] * 11}, january_c=4) is None
    assert reason({"process": "first_order", "removal_pct": 99.9}, FIRST_ORDER) is None


def test_the_deciding_month_follows_the_demand():
    batches, uv_w_m2 = np.arange(12.0), np.arange(10.0, 22)
    assert pilots.deciding_month(Plant(demand_m3_day=1), batches, uv_w_m2) == ("feb", 11)
    assert pilots.deciding_month(Plant(demand_m3_day=[1] * 6 + [9] + [1] * 5), batches, uv_w_m2) == ("jul", 16)


def test_the_fits_error_enters_the_range_and_an_earlier_set_is_not_trusted():
    judged = "judged_runs = 4\ntime_error_pct = 10.0\npilot.uv_w_m2 = [{}, 50]"
    sets = {"earlier": "", "judged": judged.format(10), "bright": judged.format(45)}
    settings = "".join(
        f'[plants.{name}]\ndemand_m3_day = 100\nparameters = "{name}"\n'
        f"[parameters.{name}]\nis_indicative = false\npilot.temp_c = [15, 35]\n{keys}\n"
        for name, keys in sets.items()
    )
    results = compute(["treatment", "ranges"], station_load("miami"), settings=settings)
    query = "select indicative_reason from treatment_design where is_recommended and plant = ?"
    assert "not judged on runs left out" in results.value(query, "earlier")
    assert results.value(query, "judged") is None
    assert "outside the pilot runs' 45 to 50 W/m²" in results.value(query, "bright")

    query = "from result_ranges where quantity = 'collector_area_m2' and name = ?"
    earlier, judged, bright = (results.row(query, name) for name in sets)
    without, with_fit = (math.log(row["high"] / row["value"]) for row in (earlier, judged))
    assert with_fit == pytest.approx(math.hypot(without, 0.1 * 2.132), rel=1e-3)  # Student's t for four runs
    assert (judged["main_cause"], bright["main_cause"]) == ("pilot_fit", "pilot_uv")
    assert bright["low"] == pytest.approx(judged["low"])
    assert bright["high"] > 1.1 * judged["high"]


def test_a_fitted_rule_is_indicative_in_months_duller_than_its_runs():
    rule = "[sodis.own]\nwaveband_nm = [280, 400]\ndose_wh_m2 = 90\nis_indicative = false\npilot_uv_w_m2 = [25, 40]"
    results = compute(["sodis"], station_load("greensboro"), settings=rule)
    query = "from sodis_feasibility where parameters = 'own' and plane = 'horizontal' and period = ?"
    june, december = (results.row(query, month) for month in ("jun", "dec"))
    assert (june["is_indicative"], june["warning"], december["is_indicative"]) == (False, None, True)
    assert "fitted at 25 W/m² of UV or more" in december["warning"]
