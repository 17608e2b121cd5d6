"""Absorbed UV, first-order removal, continuous flow, the water's temperature and turnarounds."""

import math
from functools import cache

import numpy as np
import pytest
from pydantic import ValidationError
from scipy.integrate import quad

from tests.support import reactor
from tests.support.in_memory import compute, station_load
from tiltcore.water import absorption
from warehouse.analyses.water.process import range_warning, treatment
from warehouse.settings.plants import Plant
from warehouse.settings.treatment import Parameters

PLANTS = {
    "cpc": 'reactor = "cpc"',
    "pond": 'reactor = "raceway"\nprocess = "first_order"\nflow = "continuous"\nturnaround_h = 3',
    "tracked": 'reactor = "cpc"\nflow = "continuous"\ntracker = "two_axis"\noperating_hours = [8.5, 15]',
    "deep": "lit_area_m2_m3 = 1",
    "hot": 'reactor = "flat"\ntilt_deg = 0\nprocess = "uv_energy"\nabsorptance = 1\nheat_loss_w_m2_k = 5',
    **{f"pause_{hours}": f"turnaround_h = {hours}\ntilt_deg = 20" for hours in (0, 4, 12)},
}


def plants_text(plants):
    return "".join(f"[plants.{name}]\ndemand_m3_day = 100\n{keys}\n" for name, keys in plants.items())


@cache
def miami():
    return compute(["treatment"], station_load("miami"), settings=plants_text(PLANTS))


def design(plant, results=None):
    query = "from treatment_design where plant = ? and sizing = 'annual_mean' order by collector_area_m2 limit 1"
    return (results or miami()).row(query, plant)


def time_h(uv_w_m2=30.0, temp_c=25.0, parameters=None, **keys):
    plant = Plant(demand_m3_day=1, **keys)
    return treatment(plant, parameters or Parameters(), np.array([uv_w_m2]), np.array([temp_c])).time_h[0]


def test_the_irons_share_is_the_integral_of_what_each_layer_absorbs():
    iron_per_m, water_per_m = (100 * math.log(10) * per_cm for per_cm in (0.3 * 0.5, 0.04))
    layers, _ = quad(lambda depth_m: iron_per_m * math.exp(-(iron_per_m + water_per_m) * depth_m), 0, 0.07)
    assert absorption.iron_share(absorption.Absorber(0.07, 0.5, 0.3, 0.04)) == pytest.approx(layers)


def test_continuous_flow_has_the_closed_forms_of_a_stirred_tank_and_of_plug_flow():
    # 5 cm of water with an absorbance of 0.026 a cm from its iron, and 0.02 of its own.
    absorbed_w_m3 = 30 / 0.05 * 0.026 / 0.046 * (1 - 10 ** (-0.046 * 5))
    rate_per_h = 10 * absorbed_w_m3 / (absorbed_w_m3 + 100)
    keys = {"process": "first_order", "flow": "continuous", "removal_pct": 90}
    assert 1 / (1 + rate_per_h * time_h(reactor="raceway", **keys)) == pytest.approx(0.1)
    assert math.exp(-rate_per_h * time_h(reactor="flat", **keys)) == pytest.approx(0.1)
    assert time_h(reactor="raceway", **keys | {"flow": "batch"}) == time_h(reactor="flat", **keys)


def test_the_first_order_rate_is_proportional_to_weak_uv_and_saturates_in_strong():
    keys = {"process": "first_order", "reactor": "raceway", "removal_pct": 99.9}
    assert time_h(0.001, **keys) == pytest.approx(2 * time_h(0.002, **keys), rel=1e-3)
    assert time_h(1e6, **keys) == pytest.approx(math.log(1000) / 10, rel=1e-3)
    assert time_h(1e6, dark_volume_pct=50, **keys) == pytest.approx(math.log(1000) / 5, rel=1e-3)
    assert time_h(0.0, **keys) == math.inf


@pytest.mark.parametrize("process", ["photo_fenton", "uv_energy", "first_order"])
def test_past_the_depth_at_which_the_light_is_spent_a_deeper_pond_saves_no_area(process):
    thin, shallow, spent, deep = (
        time_h(process=process, reactor="raceway", depth_m=depth_m, iron_mmol_l=0.2) / depth_m
        for depth_m in (0.02, 0.1, 0.5, 4)
    )
    assert thin > 2 * shallow > 2 * spent
    assert deep == pytest.approx(spent, rel=0.001)


@pytest.mark.parametrize("process", ["photo_fenton", "uv_energy", "first_order"])
def test_iron_has_diminishing_returns_and_coloured_water_is_slower(process):
    keys = {"uv_w_m2": 5.0, "process": process, "reactor": "raceway", "depth_m": 0.1}
    little, more, much = (time_h(iron_mmol_l=iron, **keys) for iron in (0.1, 0.2, 0.4))
    assert 2 > little / more > more / much > 1
    assert time_h(iron_mmol_l=3, **keys) < much
    assert time_h(iron_mmol_l=0.2, absorbance_per_cm=0.2, **keys) > 2 * more


def test_a_fitted_set_gives_its_own_time_in_its_own_reactor():
    fitted = Parameters(light_path_m=0.1, lit_area_m2_m3=10, optical_efficiency=1, pilot={"iron_mmol_l": [0.3, 0.5]})
    for process in ("photo_fenton", "uv_energy"):
        keys = {"parameters": fitted, "process": process, "iron_mmol_l": 0.4}
        assert time_h(reactor="raceway", depth_m=0.1, **keys) == pytest.approx(time_h(lit_area_m2_m3=10, **keys))


def test_a_plants_own_energy_is_not_improved_by_the_iron_that_it_was_measured_with():
    keys = {"process": "uv_energy", "uv_energy_kj_l": 20, "iron_mmol_l": 1}
    assert time_h(0.81 * 30, reactor="cpc", **keys) == pytest.approx(time_h(**keys), rel=1e-3)


def test_a_concentrator_is_solved_beyond_the_uv_of_one_sun():
    keys = {"parameters": Parameters(warming_c=0), "reactor": "cpc", "concentration_ratio": 5}
    assert time_h(0.81 * 60, **keys) == pytest.approx(reactor.steady_batch(300, 25)[0], rel=0.006)


def test_a_cpc_with_default_keys_is_near_the_plant_without_a_reactor():
    assert design("cpc")["collector_area_m2"] == pytest.approx(design("paracetamol")["collector_area_m2"], rel=0.04)


def test_a_raceway_of_5_cm_removes_80_pct_in_30_to_60_minutes():
    pond = design("pond")
    assert 0.5 < pond["treatment_time_h"] < 1
    assert (pond["flow"], pond["turnaround_h"], pond["is_indicative"]) == ("continuous", 0, True)
    assert pond["peroxide_dosed_kg"] == pytest.approx(36_500 * 1.47 * 0.034015)


@pytest.mark.parametrize("plant", ["pond", "tracked"])
def test_the_hourly_flow_adds_up_to_the_capacity(plant):
    where = "where plant = ? and sizing = 'annual_mean' and period = 'jun'"
    month = miami().row(f"from treatment_capacity {where}", plant)
    hours = miami().rows(f"from treatment_flow {where} order by solar_hour", plant)
    assert 30 * sum(one["flow_m3_h"] * one["operating_h"] for one in hours) == pytest.approx(month["capacity_m3"])
    assert [one["flow_m3_h"] * one["residence_time_h"] for one in hours] == pytest.approx(
        [month["reactor_m3"]] * len(hours)
    )
    assert max(hours, key=lambda one: one["flow_m3_h"])["solar_hour"] in (10, 11, 12, 13)
    if plant == "tracked":
        assert {one["solar_hour"]: one["operating_h"] for one in hours} == pytest.approx(
            {8: 0.5, **dict.fromkeys(range(9, 15), 1)}, abs=1e-4
        )
    assert miami().value("select count(distinct plant) from treatment_flow") == 2


@pytest.mark.parametrize(
    ("keys", "advice"),
    [({}, {"reactor": "raceway"}), ({"reactor": "raceway", "process": "uv_energy"}, {"process": "first_order"})],
)
def test_continuous_flow_is_refused_where_it_is_not_defined(keys, advice):
    with pytest.raises(ValidationError, match=next(iter(advice.values()))):
        Plant(demand_m3_day=1, flow="continuous", **keys)
    assert Plant(demand_m3_day=1, flow="continuous", **keys | advice).is_stirred_tank


def test_the_water_at_noon_is_near_the_balance_of_sun_losses_and_inflow():
    results = miami()
    noon = results.row("from treatment_flow where plant = 'pond' and period = 'apr' and solar_hour = 12 limit 1")
    at_noon = "month(date) = 4 and hour(start_utc) = 17"
    ghi_w_m2 = results.value(f"select avg(ghi_w_m2) from internal.steps where band = 'broadband' and {at_noon}")
    air_c = results.value("select avg(temp_air_c) from weather where month(start_utc) = 4 and hour(start_utc) = 17")
    inflow_w_m2_k = 4.18e6 * 0.05 / (3600 * noon["residence_time_h"])
    assert noon["temp_water_c"] - air_c == pytest.approx(0.5 * ghi_w_m2 / (40 + inflow_w_m2_k), rel=0.25)


def test_hot_water_is_cooled_and_the_verdict_says_so():
    hot = design("hot")
    assert hot["cooling_pct"] > 10
    assert f"must be cooled in {hot['cooling_pct']:.0f} % of operating hours" in hot["verdict"]
    assert design("cpc")["cooling_pct"] == 0

    settings = plants_text({"cooled": 'reactor = "cpc"\nparameters = "mild"'}) + "[parameters.mild]\nmax_temp_c = 10"
    cooled = design("cooled", compute(["treatment"], station_load("miami"), settings=settings))
    assert cooled["cooling_pct"] > 95
    # The rate about doubles from 10 °C to Miami's 30 °C.
    assert 2 < cooled["collector_area_m2"] / design("cpc")["collector_area_m2"] < 2.8


def test_a_plant_without_a_reactor_is_warned_outside_its_models_range():
    def warning(**keys):
        return range_warning(Plant(demand_m3_day=1, **keys), Parameters())

    assert "a depth of 100 cm" in design("deep")["verdict"]
    assert "2 mmol/L of iron" in warning(iron_mmol_l=2)
    assert warning() is warning(lit_area_m2_m3=10) is warning(reactor="raceway", depth_m=1, iron_mmol_l=2) is None


@pytest.mark.second_tier
@pytest.mark.parametrize("turnaround_h", [4, 12])
def test_turnarounds_agree_with_solving_batch_after_batch(turnaround_h):
    hours = miami().rows("""
        select epoch(start_utc) / 3600 as start_h, poa_w_m2, temp_air_c
        from plane_series('miami', 20, 180, waveband := 'uv') join weather using (site, dataset, start_utc)
        where date between '2001-03-01' and '2001-03-21' order by start_utc
    """)
    clock_h, uv_w_m2, temp_c = np.array([list(row.values()) for row in hours], float).T
    clock_h -= clock_h[0] - 0.5

    def weather(now_h):
        return np.interp(now_h, clock_h, uv_w_m2), np.interp(now_h, clock_h, temp_c)

    # A batch that is dosed in the dark would react a little before dawn, so the operator waits for the light.
    lit_h, now_h, count = clock_h[uv_w_m2 > 0] - 0.5, 0, 0
    while now_h < lit_h[-1] + 1:
        now_h = max(now_h, lit_h[lit_h + 1 > now_h][0])
        solved = reactor.solve(weather, (now_h, clock_h[-1]), events=reactor.done, max_step=0.5)
        now_h, count = solved.t[-1] + turnaround_h, count + (1 if solved.status == 1 else 0.5)
    query = (
        "select sum(batches) from treatment_daily where plant = ? and design != 'least_cost' and date between ? and ?"
    )
    assert miami().value(query, f"pause_{turnaround_h}", "2001-03-01", "2001-03-21") == pytest.approx(count, rel=0.03)
    assert design(f"pause_{turnaround_h}")["treatment_time_h"] > 0.9 * design("pause_0")["treatment_time_h"]


def test_frost_and_a_short_dose_are_judged_in_the_months_with_demand():
    seasons = {"winter": [100] + [0] * 10 + [100], "summer": [0] * 5 + [100] * 2 + [0] * 5, "always": 100}
    settings = "".join(
        f"[plants.{name}_{dose:.0f}]\ndemand_m3_day = {demand}\ntilt_deg = 0\nperoxide_mmol_l = {dose}\n"
        for name, demand in seasons.items()
        for dose in (45, 20.45)
    )
    results = compute(["treatment"], station_load("greensboro"), settings=settings)
    winter, summer, always = (
        results.row("from treatment_design where plant = ? and sizing = 'worst_month'", f"{name}_45")
        for name in seasons
    )
    assert winter["frost_pct"] > 3 * always["frost_pct"] > summer["frost_pct"] == 0
    assert "freezing" not in summer["verdict"]
    # This one stores the summer's water, and treats it all year.
    assert "without demand, it must be kept from freezing" in design("summer_45", results)["verdict"]

    assert "cannot reach the target" in design("summer_20", results)["verdict"]
    assert "cannot reach the target" in design("always_20", results)["verdict"]
    assert design("winter_20", results)["reachable_mineralisation_pct"] > 75
    batches = "select max(batches) from treatment_capacity where plant = 'winter_20' and period = ?"
    assert results.value(batches, "jan") > results.value(batches, "jul") == 0
