"""What a site's page and the terminal say of its PV systems."""

from functools import cache

import pandas as pd
import pytest

from jobs.report.sections import pv as section
from jobs.report.site_data import SiteData
from jobs.summary import pv
from jobs.summary.results import BANDS, ResultTables
from tests.jobs.readers.test_typical_years import GREENSBORO
from tests.support.in_memory import compute, load, settings_of, station_load

ON_ONE_ROOF = 'area_m2 = 100\ntariff = "flat"\nload = "shop"'
SYSTEMS = f"""
[tariffs.flat]
hourly = 0.2
export = 0.1
currency = "USD"
[load_profiles.shop]
hourly = 5
[systems.aimed]
{ON_ONE_ROOF}
objective = "worst_month"
ground_coverage_ratio = 0.4
bifaciality = 0.7
shading_partitions = 2
dc_ac_ratio = 1.8
[systems.dense]
{ON_ONE_ROOF}
mount = "east_west"
"""


def results_of(one, settings=""):
    computed = compute(["pv"], one, settings=settings)
    site_id, datasets = one.site.site, dict.fromkeys(BANDS, one.load.dataset.dataset)
    tables = ResultTables(computed, [site_id])
    return computed, SiteData(tables, site_id, datasets, {"latitude_deg": 36.1}, [], settings_of(settings))


@cache
def roof():
    return results_of(station_load("greensboro"), SYSTEMS)


def shown(site, title):
    """The texts of a table's rows, or of a figure's numbers."""
    tables = [getattr(block, "numbers", block) for block in section.yields(site).blocks if block.kind != "text"]
    (table,) = (one for one in tables if one.caption.startswith(title))
    return [dict(zip(table.headings, row, strict=True)) for row in table.rows]


def test_own_systems_are_ranked_and_the_examples_follow():
    rows = shown(roof()[1], "The systems, ranked by the daily energy in the worst month")
    assert [row["System"].text.split() for row in rows] == [
        ["1.", "dense*"],
        ["2.", "aimed*"],
        ["a_si"],
        ["cpv*"],
        ["m_si"],
    ]


def test_the_diagrams_steps_lead_to_the_ac_energy():
    *steps, last = shown(roof()[1], "Losses of aimed")
    assert len(steps) == 10
    assert steps[-1]["Leaves, kWh per kWp"].value == pytest.approx(last["Leaves, kWh per kWp"].value)
    assert [row["Step"].text for row in steps[1:] if row["Change"].value > 1] == ["Rear side"]


@pytest.mark.parametrize(
    ("value", "negative", "shown"),
    [(1000, 0, "1,000 (900 to 1,100)"), (100, -900, "100 (-90 to 290)"), (-500, -500, "-500 (-550 to -450)")],
)
def test_negative_prices_that_cancel_the_value_do_not_cancel_its_error(value, negative, shown):
    system = {"value": value, "negative_value": negative, "currency": "USD", "self_consumed_kwh": None}
    (clause,) = pv.earnings(system, {"value": 5000, "low": 4500, "high": 5500})
    assert f"worth {shown} USD" in clause


def test_the_terminal_has_the_headline_system_and_its_place():
    computed, site = roof()
    year = computed.row("from pv_yield where system = 'aimed' and period = 'year'")
    optimum = computed.row("from pv_optimum")
    text = "\n".join(text for _, text in pv.lines(site, "tmy3_subdaily"))
    for words in (
        f"performance ratio is {year['performance_ratio_pct']:.1f} %",
        f"worth {year['value']:,.0f} USD a year",
        f"the load uses {100 * year['self_consumed_kwh'] / year['energy_kwh']:.0f} %",
        f"{optimum['gain_pct']:.1f} % more energy in the worst month",
        "tilt {tilt_low_deg:g}° to {tilt_high_deg:g}°".format_map(optimum),
        "ranks 2 of 2 systems by the daily energy in the worst month; the best is dense",
    ):
        assert words in text


def test_part_of_a_year_has_its_months_and_no_rank():
    starts = pd.date_range("2021-01-01", periods=24 * 59, freq="h", tz="Etc/GMT+5")
    _, site = results_of(load(pd.DataFrame({"time": starts, "ghi": GREENSBORO.ghi[: len(starts)]}), (36.1, -79.95)))
    assert pv.ranking(site) is None
    assert {row["Period"].text for row in shown(site, "The change at each step")} == {"January", "February"}
