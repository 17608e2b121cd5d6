"""Plants' costs, the design that costs least, and demand by month."""

import re
import tomllib
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from tests.support.in_memory import compute, load, loads_of, station_load
from tests.support.reactor import fullest_tank
from tests.support.stations import made_up
from warehouse.literature import table_path
from warehouse.settings import Settings
from warehouse.settings.prices import PRICE_KEYS, Prices

PAGE = (Path(__file__).parents[3] / "docs" / "costs.md").read_text(encoding="utf-8")
WINTER = [90, 60, 0, 0, 0, 0, 0, 0, 0, 0, 50, 100]
HARVEST = [0, 0, 0, 0, 0, 300, 0, 0, 0, 0, 0, 0]
MONTH_OF_DAY = pd.date_range("2001-01-01", "2001-12-31").month - 1


def plant(name, keys="", demand=100):
    return f'[plants.{name}]\ndemand_m3_day = {demand}\nprocess = "uv_energy"\nuv_energy_kj_l = 13\n{keys}\n'


@cache
def results_of(plants, prices="", site="greensboro", analysis="treatment"):
    if site == "antofagasta":
        (planned,) = (one for one in loads_of(table_path("chile_uv")) if one.site.site == site)
    else:
        planned = station_load(site)
    settings = f"[plants.paracetamol]\nenabled = false\n{plants}[prices]\n{prices}"
    return compute([analysis, "treatment"], planned, settings=settings)


def least(results, name="p"):
    return results.row("from treatment_design where design = 'least_cost' and plant = ?", name)


def quantities(results, name, design="least_cost"):
    query = "from treatment_costs where plant = ? and design = ? and sizing in ('least_cost', 'worst_month')"
    return {row["item"]: row for row in results.rows(query, name, design)}


def test_the_manuals_example_is_right_and_is_what_a_refresh_gives():
    example = PAGE.partition("## A worked example")[2]
    (settings,) = re.findall(r"```toml\n(.*?)```", example, re.DOTALL)
    results = compute(["treatment"], station_load("miami"), settings=settings)
    items = re.findall(r"^\| ([a-z]+) \| (\S+) \| (\w+) \| (\S+) \| (\S+) \| (\S+) \|", example, re.M)
    stored = results.rows("from treatment_costs where plant = 'winery' and design = 'least_cost'")
    assert len(items) == 14
    for (item, quantity, unit, *money), row in zip(items, stored, strict=True):
        quantity, price, capital, yearly = (float(text.replace(",", "")) for text in (quantity, *money))
        assert quantity * price == pytest.approx(capital + yearly, rel=1e-3)
        assert (row["item"], row["unit"]) == (item, unit)
        found = [row["quantity"], row["capital_cost"], row["yearly_cost"]]
        assert found == pytest.approx([quantity, capital, yearly], rel=1e-3)
    sum_shown = re.search(r"\((\S+) × (\S+) \+ (\S+)\) / (\S+) = (\S+) USD", example).groups()
    capital, annuity, yearly, demand_m3, cost = (float(text.replace(",", "")) for text in sum_shown)
    assert annuity == pytest.approx(1 / sum(1.1**-year for year in range(1, 16)), rel=1e-4)
    assert (capital * annuity + yearly) / demand_m3 == pytest.approx(cost, abs=5e-4)
    row = least(results, "winery")
    found = [row[name] for name in ("capital_cost", "yearly_cost", "demand_m3", "cost_per_m3")]
    assert found == pytest.approx([capital, yearly, demand_m3, cost], rel=2e-4)


def test_the_manual_lists_each_placeholder():
    shown = dict(re.findall(r"`(\w+)`(?: \(| is )([\d,.]*\d)", PAGE))
    assert {key: float(shown[key].replace(",", "")) for key in Prices().placeholders} == Prices().placeholders


@pytest.mark.parametrize(("demand", "tank_per_m3"), [([100] * 12, 150), ([100] * 12, 15), (WINTER, 2000)])
def test_the_least_cost_is_that_of_a_brute_force_search(demand, tank_per_m3):
    """Each tilt is a plant of its own, and its tank is filled day by day, for 1,000 volumes."""
    free = dict.fromkeys(PRICE_KEYS, 0) | {"maintenance_pct": 0, "discount_rate_pct": 0, "lifetime_years": 10}
    prices = free | {"cpc_per_m2": 300, "tilting_per_m2": 50, "adjustable_per_m2": 1000, "tank_per_m3": tank_per_m3}
    results = results_of(plant("p", demand=demand), "\n".join(f"{key} = {prices[key]}" for key in prices))
    tilts_deg = range(0, 70, 5)
    at_tilts = results_of("".join(plant(f"at_{tilt}", f"tilt_deg = {tilt}") for tilt in tilts_deg))
    inflow_m3, found = np.array(demand)[MONTH_OF_DAY], []
    for tilt in tilts_deg:
        query = "select list(batches order by date) from treatment_daily where plant = ? and design = 'given'"
        batches = np.array(at_tilts.value(query, f"at_{tilt}"))
        volumes_m3 = inflow_m3.sum() / batches.sum() * np.geomspace(1, 20, 1000)
        level_m3 = fullest_m3 = np.zeros_like(volumes_m3)
        for day in [*range(365)] * 2:
            level_m3 = np.maximum(level_m3 + inflow_m3[day] - volumes_m3 * batches[day], 0)
            fullest_m3 = np.maximum(fullest_m3, level_m3)
        capital = 80 * volumes_m3 * (300 + 50 * np.sin(np.radians(tilt))) + tank_per_m3 * (fullest_m3 + max(demand) / 2)
        found.append(capital.min() / 10 / inflow_m3.sum())
    assert least(results)["cost_per_m3"] == pytest.approx(min(found), rel=0.005)
    assert least(results)["cost_per_m3"] == results.value("select min(cost_per_m3) from treatment_design")


def test_from_monthly_means_no_other_design_or_area_is_cheaper_and_the_buffer_is_as_cautious():
    results = results_of(plant("p"), site="antofagasta")
    row = least(results)
    assert row["cost_per_m3"] == results.value("select min(cost_per_m3) from treatment_design")
    assert row["cost_per_m3"] == pytest.approx(
        results.value("select min(cost_per_m3) from internal.treatment_frontier")
    )
    given = results_of(
        plant("p", f"reactor_m3 = {row['reactor_m3']}\ntilt_deg = {row['tilt_deg']}"), site="antofagasta"
    )
    buffer_m3 = given.value("select buffer_m3 from treatment_design where design = 'given' and sizing = 'fixed'")
    assert row["buffer_m3"] == pytest.approx(buffer_m3, rel=0.01)


def test_dearer_tanks_give_more_area_and_less_tank():
    rows = [least(results_of(plant("p"), f"tank_per_m3 = {price}")) for price in (0, 100, 400, 5000)]
    assert (np.diff([row["collector_area_m2"] for row in rows]) > 0).all()
    assert (np.diff([row["buffer_m3"] for row in rows]) < 0).all()
    assert rows[0]["surplus_m3"] == 0


def test_free_retilting_is_chosen_and_told_and_free_collectors_leave_a_size():
    free = "tilting_per_m2 = 0\nadjustable_per_m2 = 0\nlabour_per_h = 0\nland_per_m2 = 0\ntank_per_m3 = 0"
    row = least(results_of(plant("p"), free))
    assert (row["tilt_deg"], row["is_recommended"]) == (None, True)
    assert "re-tilted by hand" in row["verdict"]
    for tank_per_m3 in (0, 100):
        prices = "\n".join(f"{key} = {tank_per_m3 if key == 'tank_per_m3' else 0}" for key in PRICE_KEYS)
        row = least(results_of(plant("p"), f"{prices}\nnight_inflow_h = 0"))
        assert row["cost_per_m3"] == 0
        assert np.isfinite(row["collector_area_m2"])


LIMITED = "[collectors.rows]\nground_coverage_ratio = 0.4\ntilt_deg = [50, 70]\n" + "".join(
    plant(name, keys)
    for name, keys in {
        "p": "",
        "large": "reactor_m3 = 60",
        "small": "reactor_m3 = 5",
        "named": 'design = "seasonal"',
        "tilted": "tilt_deg = 70\nlit_area_m2_m3 = 10",
        "pond": 'reactor = "raceway"',
        "rows": 'collector = "rows"',
        "tracked": 'tracker = "single_axis"',
        "tanked": 'reactor = "flat"\ndark_volume_pct = 40',
    }.items()
)


def test_a_plants_limits_hold_for_its_least_cost():
    results = results_of(LIMITED, "tank_per_m3 = 150")
    rows = {row["plant"]: row for row in results.rows("from treatment_design where is_recommended")}
    assert [row["design"] for row in rows.values()] == ["least_cost"] * 9
    assert (rows["large"]["reactor_m3"], rows["large"]["sizing"]) == (60, "fixed")
    query = "select min(cost_per_m3) from treatment_design where plant = 'large' and sizing = 'fixed'"
    assert rows["large"]["cost_per_m3"] == results.value(query)
    assert rows["small"]["reactor_m3"] == rows["p"]["reactor_m3"]
    assert rows["small"]["verdict"].startswith("The given 5 m³ is too small")
    query = "select distinct capital_cost, cost_per_m3 from treatment_design where plant = 'small' and sizing = 'fixed'"
    assert results.row(query) == {"capital_cost": None, "cost_per_m3": None}
    assert [rows[name]["tilt_deg"] for name in ("named", "tilted", "pond", "rows")] == [None, 70, 0, 50]
    land = [rows[name]["land_m2"] / rows[name]["collector_area_m2"] for name in ("pond", "rows", "tracked")]
    assert land == pytest.approx([1, 1 / 0.4, 1 / 0.35])


def test_each_kind_of_plant_is_charged_for_what_it_has():
    results = results_of(LIMITED, "tank_per_m3 = 150")
    pond, tracked, named, tanked = (quantities(results, name) for name in ("pond", "tracked", "named", "tanked"))
    prices = [one["collectors"]["capital_cost"] / one["collectors"]["quantity"] for one in (pond, tracked, tanked)]
    assert prices == pytest.approx([10, 350, 150])
    assert (pond["mounting"]["capital_cost"], tracked["retilting"]["quantity"]) == (0, 0)
    assert tracked["mounting"]["capital_cost"] == pytest.approx(100 * tracked["collectors"]["quantity"])
    assert named["retilting"]["quantity"] == pytest.approx(4 * 0.01 * named["collectors"]["quantity"])
    query = "select distinct plant from treatment_design where cost_indicative_reason like '%priced as a CPC'"
    assert results.value(query) == "tilted"
    row = least(results, "tanked")
    assert tanked["tanks"]["quantity"] == pytest.approx(row["buffer_m3"] + 50 + 0.4 * row["reactor_m3"])


def test_rows_on_the_land_that_is_charged_lose_little_to_shade():
    unshaded = results_of(plant("p", "tilt_deg = 35")).row("from treatment_design where sizing = 'annual_mean'")
    rows = f"[collectors.rows]\nground_coverage_ratio = {unshaded['collector_area_m2'] / unshaded['land_m2']}\n"
    results = results_of(rows + plant("p", 'tilt_deg = 35\ncollector = "rows"'))
    shaded = results.row("from treatment_design where sizing = 'annual_mean'")
    assert 0.98 < shaded["batches"] / unshaded["batches"] < 1


@pytest.mark.parametrize(
    ("prices", "design", "reason"),
    [
        ("", "smallest_reactor", "the prices are placeholders"),
        ('currency = "USD"\ndiscount_rate_pct = 5\nraceway_per_m2 = 9', "smallest_reactor", "are placeholders"),
        ("cpc_per_m2 = 350", "least_cost", "of the cost is at placeholder prices: peroxide_per_kg, "),
        ("cpc_per_m2 = 350_000", "least_cost", "1,000 times its placeholder, so check currency"),
        ("\n".join(f"{key} = 1" for key in PRICE_KEYS), "least_cost", "these are assumed: discount_rate_pct, "),
        ("\n".join(f"{key} = 1" for key in Prices().placeholders), "least_cost", None),
    ],
    ids=["none", "none charged", "one", "pesos", "every price", "everything"],
)
def test_the_least_cost_is_recommended_at_the_users_prices_and_placeholders_are_told(prices, design, reason):
    results = results_of(plant("p"), prices)
    row = results.row("from treatment_design where is_recommended")
    assert (row["design"], row["has_own_prices"]) == (design, design == "least_cost")
    assert reason in row["cost_indicative_reason"] if reason else row["cost_indicative_reason"] is None
    if prices == "cpc_per_m2 = 350":
        own = 350 * row["collector_area_m2"] * (0.08 / (1 - 1.08**-20) + 0.02) / 36500
        assert row["placeholder_cost_pct"] == pytest.approx(100 * (1 - own / row["cost_per_m3"]))


def test_another_currency_converts_the_placeholders_or_is_refused():
    euros = least(results_of(plant("p"), "cpc_per_m2 = 350"))
    pesos = least(results_of(plant("p"), 'currency = "CLP"\nunits_per_eur = 1000\ncpc_per_m2 = 350_000'))
    assert (pesos["currency"], pesos["cost_indicative_reason"]) == ("CLP", euros["cost_indicative_reason"])
    assert pesos["cost_per_m3"] == pytest.approx(1000 * euros["cost_per_m3"])
    with pytest.raises(ValidationError, match="Add units_per_eur, the CLP that one EUR buys, or give flat_per_m2"):
        Prices(currency="CLP", cpc_per_m2=350_000)
    with pytest.raises(ValidationError, match="the currency is EUR"):
        Prices(units_per_eur=1000)
    assert Prices(currency="CLP", **dict.fromkeys(PRICE_KEYS, 9)).in_force["land_per_m2"] == 9


def test_an_input_moves_the_cost_as_a_new_computation_does():
    fixed = "tilt_deg = 30\nreactor_m3 = 30"
    results = results_of(plant("p", fixed))
    rows = results.rows("from treatment_sensitivity order by rank")
    assert [row["input"] for row in rows[:2]] == ["treatment_rate", "cpc_per_m2"]
    by_input = {row["input"]: row for row in rows}
    assert "raceway_per_m2" not in by_input
    shorter = least(results_of(plant("p", fixed), "lifetime_years = 16"))
    assert by_input["lifetime_years"]["lower_cost_per_m3"] == pytest.approx(shorter["cost_per_m3"])
    slower = least(results_of(plant("p", "tilt_deg = 30\nreactor_m3 = 37.5").replace("= 13", "= 16.25")))
    assert by_input["treatment_rate"]["lower_cost_per_m3"] == pytest.approx(slower["cost_per_m3"])


def test_the_costs_range_follows_those_of_the_sizes():
    free = dict.fromkeys(PRICE_KEYS, 0) | {"cpc_per_m2": 300, "tank_per_m3": 100}
    prices = "".join(f"{key} = {free[key]}\n" for key in free) + "discount_rate_pct = 0\nmaintenance_pct = 0"
    results = results_of(plant("p", demand=WINTER), prices, analysis="ranges")
    found = {row["quantity"]: row for row in results.rows("from result_ranges where name = 'p'")}
    for end in ("low", "value", "high"):
        capital = 300 * found["collector_area_m2"][end] + 100 * (found["buffer_m3"][end] + max(WINTER) / 2)
        assert found["cost_per_m3"][end] == pytest.approx(capital / 20 / least(results)["demand_m3"])
    assert found["cost_per_m3"]["low"] < found["cost_per_m3"]["value"] < found["cost_per_m3"]["high"]


def test_a_winter_plant_and_a_harvest_get_their_own_months_tilt_and_size():
    results = results_of(plant("winter", demand=WINTER) + plant("harvest", demand=HARVEST))
    for name, month, demand in (("winter", "dec", WINTER), ("harvest", "jun", HARVEST)):
        row = results.row("from treatment_design where is_recommended and plant = ?", name)
        best = results.row("from optimum_tilt where band = 'uv' and period = ?", month)
        assert row["tilt_deg"] == pytest.approx(best["tilt_deg"], abs=1)
        area_m2 = max(demand) * 1000 * 13 / (3.6 * best["irradiation_wh_m2_day"])
        assert (row["sizing"], row["collector_area_m2"]) == ("worst_month", pytest.approx(area_m2, rel=0.002))
        query = "select any_value(tilt_deg) from treatment_design where design = 'worst_month' and plant = ?"
        assert results.value(query, name) == best["tilt_deg"]
        query = "select list(batches order by date) from treatment_daily where plant = ? and design = ?"
        inflow_m3, batches = np.array(demand)[MONTH_OF_DAY], np.array(results.value(query, name, row["design"]))
        assert row["demand_m3"] == inflow_m3.sum()
        assert row["buffer_m3"] == pytest.approx(fullest_tank(inflow_m3 - row["reactor_m3"] * batches))


def test_a_plant_that_stores_its_season_is_charged_for_the_year_that_it_runs():
    results = results_of(plant("winter", demand=WINTER) + plant("harvest", demand=HARVEST))

    def bill(name, sizing):
        query = "from treatment_costs where plant = ? and design = 'annual' and sizing = ?"
        return {row["item"]: row["quantity"] for row in results.rows(query, name, sizing)}

    for name, season_days in (("winter", 120), ("harvest", 30)):
        stored, at_once = bill(name, "annual_mean"), bill(name, "worst_month")
        assert stored["electricity"] / stored["pumps"] == pytest.approx(8760 / 2, rel=0.02)  # all the daylight
        assert stored["labour"] == pytest.approx(365 + 0.05 * stored["collectors"])
        assert at_once["labour"] == pytest.approx(season_days + 0.05 * at_once["collectors"])


def test_months_without_sun_do_not_matter_without_demand():
    year, plants = made_up(78.2, 15.6), plant("summer", demand=HARVEST) + plant("night", demand=[0] * 11 + [10])
    results = compute(
        ["ranges", "treatment"], load(year.frame(), year.place), settings=plants + "[prices]\nland_per_m2 = 1"
    )
    rows = results.rows("from treatment_design where plant = 'summer' and sizing = 'worst_month'")
    assert {row["verdict"].partition(" It must be kept")[0] for row in rows} == {"Meets every month's demand."}
    night = least(results, "night")
    assert night["buffer_m3"] == pytest.approx(310)
    assert "Nothing is treated in dec:" in night["verdict"]


def test_the_answer_gives_the_demand_of_the_months_that_have_any():
    shown = results_of(plant("p", demand=WINTER), analysis="ranges").answers()
    assert "p, 50 to 100 m³ a day in 4 months: tilt" in shown


def test_a_leap_years_february_has_a_day_more_of_demand():
    days = pd.date_range("2019-01-01", "2020-12-31")
    planned = load(pd.DataFrame({"date": days, "UV (Wh/m2/day)": 300 + days.day % 3}), (5, 0))
    results = compute(["yearly_treatment"], planned, settings=plant("p", demand=[1, 10] + [0] * 10))
    assert results.value("select list(demand_m3 order by year) from yearly_treatment where plant = 'p'") == [311, 321]


@pytest.mark.parametrize("demand", ["0", "[1, 2]", str([0] * 12), str([-1] + [5] * 11), "true", '"9"', "nan"])
def test_a_demand_is_one_number_or_twelve(demand):
    with pytest.raises(ValidationError, match="or twelve such"):
        Settings.model_validate(tomllib.loads(plant("p", demand=demand)))
