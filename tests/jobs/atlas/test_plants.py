"""A plant's design in a cell, against the recommended design of a site with the same values."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from jobs.atlas.plants import COLUMNS, area_indicative_reason, cost_indicative_reason
from tests.support.agreement import climatology, means_block
from tests.support.cells import block_of
from tests.support.in_memory import settings_of
from tests.support.plant_cells import OWN_PRICES, PLANT_NAMES, PLANTS, SIZES, SUMMER, design_in_cells, designs_at_site
from tests.support.stations import station
from tiltcore import periods
from warehouse.settings.prices import PRICE_KEYS

compiled = pytest.mark.second_tier

SANTIAGO = [8.3, 7.4, 6.0, 4.3, 2.9, 2.3, 2.6, 3.4, 4.6, 6.2, 7.7, 8.5]
ARCTIC = [0.02, 0.4, 1.5, 3.2, 4.5, 5.0, 4.5, 3.1, 1.7, 0.6, 0.08, 0.0]
IN_SUMMER = f"[plants.paracetamol]\ndemand_m3_day = {SUMMER}\n"


@cache
def block(resolution):
    if resolution == "monthly":
        return climatology([(-33.5, -70.5, 600)], SANTIAGO, monthly_aod500=np.linspace(0.1, 0.4, 12))
    year = station("greensboro")
    temp_air_c = 12 - 10 * np.cos(np.arange(8760) * 2 * np.pi / 8760) + year.ghi / 100
    return block_of(year, temp_air_c=temp_air_c[None].astype(np.float32))


@cache
def at_site(resolution, prices):
    return designs_at_site(block(resolution), PLANTS + prices)


def assert_agree(cell, site, rel=0.002):
    assert (cell["collector_area_m2"], cell["cost_per_m3"]) == pytest.approx(
        (site["collector_area_m2"], site["cost_per_m3"]), rel=rel
    )
    assert cell["buffer_m3"] == pytest.approx(site["buffer_m3"], rel=10 * rel)
    assert cell["plant_tilt_deg"] == pytest.approx(site["tilt_deg"], abs=1)
    for column in ("frost_pct", "cooling_pct"):
        assert cell[column] == pytest.approx(site[column], abs=0.1)


@compiled
@pytest.mark.parametrize("plant", PLANT_NAMES)
@pytest.mark.parametrize(("resolution", "prices"), [("subdaily", ""), ("monthly", ""), ("monthly", OWN_PRICES)])
def test_every_kind_of_plant_has_the_sites_design(resolution, prices, plant):
    (cell,) = design_in_cells(block(resolution), plant, PLANTS + prices)
    assert_agree(cell, at_site(resolution, prices)[plant])


@compiled
def test_those_plants_take_every_way_to_a_recommendation():
    sizings = {name: row["sizing"] for name, row in at_site("monthly", "").items()}
    assert [sizings[name] for name in ("paracetamol", "given_volume", "too_small", "cheapest", "never_oversized")] == [
        "worst_month",
        "fixed",
        "worst_month",
        "least_cost",
        "annual_mean",
    ]
    assert {row["design"] for row in at_site("monthly", OWN_PRICES).values()} == {"least_cost"}


@compiled
def test_hours_without_air_temperature_have_the_sites_design():
    cells = replace(block("subdaily"), temp_air_c=None)
    assert_agree(*design_in_cells(cells, "paracetamol"), designs_at_site(cells)["paracetamol"])


@compiled
def test_years_of_days_with_gaps_have_the_sites_design():
    year = station("greensboro").ghi.reshape(-1, 24).mean(axis=1)
    days = np.r_[year, 0.9 * year[::-1]]
    days[[40, 41, 200, *range(365, 396)]] = np.nan
    cells = means_block([(36.1, -79.95, 273)], periods.month_edges(2001)[0] + np.arange(731), days)
    assert_agree(*design_in_cells(cells, "paracetamol"), designs_at_site(cells)["paracetamol"])


@compiled
def test_a_month_of_darkness_leaves_no_design_unless_it_has_no_demand():
    mild = climatology([(70.5, 25.5, 0)], ARCTIC, monthly_temp_air_c=np.full(12, 15))
    assert "Nothing is treated in dec" in designs_at_site(mild)["paracetamol"]["verdict"]
    (cell,) = design_in_cells(mild, "paracetamol")
    assert [cell[name] for name in (*SIZES, "plant_tilt_deg", "frost_pct")] == [None, None, None, None, 0]
    assert_agree(*design_in_cells(mild, "paracetamol", IN_SUMMER), designs_at_site(mild, IN_SUMMER)["paracetamol"])


@compiled
def test_a_month_of_frost_leaves_no_design_unless_it_has_no_demand():
    temp_air_c = np.full((2, 12), 15.0)
    temp_air_c[:, 0] = -6, 1
    cells = climatology([(-33.5, -70.5, 600), (-33.5, -69.5, 600)], [SANTIAGO] * 2, monthly_temp_air_c=temp_air_c)
    frozen, frosty = design_in_cells(cells, "paracetamol")
    assert [frozen[name] for name in SIZES] == [None] * 3
    assert frozen["frost_pct"] > frosty["frost_pct"] > 1
    assert frosty["collector_area_m2"] > 0
    assert all(cell["collector_area_m2"] > 0 for cell in design_in_cells(cells, "paracetamol", IN_SUMMER))


@compiled
@pytest.mark.parametrize(
    "settings",
    [
        "[plants.paracetamol]\nperoxide_mmol_l = 5",
        "[plants.paracetamol]\noperating_hours = [0, 3]",
        "[weather]\ntemp_air_c = 55",
    ],
)
def test_a_plant_that_treats_nothing_has_no_design(settings):
    assert not designs_at_site(block("monthly"), settings)
    (cell,) = design_in_cells(block("monthly"), "paracetamol", settings)
    assert [cell[name] for name in SIZES] == [None] * 3


@compiled
def test_part_of_a_year_has_no_design_and_nor_has_an_atlas_without_a_plant():
    whole = block("monthly")
    part = replace(whole, ghi_w_m2=np.where(np.arange(12) == 6, np.nan, whole.ghi_w_m2))
    for (cell,) in (design_in_cells(part, "paracetamol"), design_in_cells(whole, None)):
        assert [cell[name] for name in COLUMNS] == [None] * len(COLUMNS)


def test_the_area_is_indicative_for_a_sites_reasons():
    def reason(text):
        return area_indicative_reason("paracetamol", settings_of(text))

    own = "[parameters.own]\nis_indicative = false\n{}\n[plants.paracetamol]\nparameters = 'own'\n"
    fitted = own.format("judged_runs = 4\npilot = {toc_mg_l = [10, 20], temp_c = [20, 30]}")
    assert reason("") == "the constants are starting values, not fitted to a pilot plant"
    assert "outside the model's range" in reason("[plants.paracetamol]\nlit_area_m2_m3 = 2")
    assert reason(own.format("")) == "a cell's sunlight and temperature may differ much from a site's"
    assert reason(fitted) == (
        "toc_mg_l = 100 lies outside the pilot runs' 10 to 20; "
        "cells are not checked against the UV and temperature of the pilot runs"
    )


def test_the_cost_is_indicative_for_the_prices_that_the_plant_is_charged():
    def reason(keys, plant=""):
        prices = "".join(f"{key} = 1\n" for key in keys)
        return cost_indicative_reason("paracetamol", settings_of(f"[prices]\n{prices}[plants.paracetamol]\n{plant}"))

    but_tilting = set(PRICE_KEYS) - {"tilting_per_m2", "adjustable_per_m2"}
    assert reason([]) == reason(["raceway_per_m2"]) == "the prices are placeholders; give yours under [prices]"
    assert reason(but_tilting) == "part of the cost is at placeholder prices: tilting_per_m2, adjustable_per_m2"
    assert reason(but_tilting, "design = 'annual'") == "part of the cost is at placeholder prices: tilting_per_m2"
    for level in ("reactor = 'raceway'", "design = 'horizontal'"):
        assert reason(but_tilting, level).startswith("the prices are yours, but these are assumed")
    assert reason([], "lit_area_m2_m3 = 20").endswith("it names no reactor, and is priced as a CPC")
