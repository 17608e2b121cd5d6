"""Plants and their costs, as `site show` prints them and the site's page draws them."""

import re

import pytest

from jobs.report.sections.cost import cost
from jobs.summary import water
from jobs.summary.costs import money
from jobs.summary.results import ResultTables
from tests.support.in_memory import compute, station_load
from warehouse.errors import TilthouseError

PLANTS = "".join(f"[plants.p{at}]\ndemand_m3_day = {10 * at}\n" for at in range(1, 5))
TOO_LITTLE_PEROXIDE = "[plants.weak]\ndemand_m3_day = 1\nperoxide_mmol_l = 5\n"


def computed(settings):
    tables = compute(["treatment", "sodis"], station_load("miami"), settings=settings)
    return tables, ResultTables(tables, ["miami"]).of_dataset("miami", "tmy2_subdaily")


@pytest.fixture(scope="module")
def several():
    return computed(PLANTS + TOO_LITTLE_PEROXIDE)


def cost_of(tables, plant, which):
    return tables.value(f"select cost_per_m3 from treatment_design where plant = ? and {which}", plant)


def test_several_plants_take_a_row_each_and_one_can_be_shown_in_full(several):
    tables, results = several
    assert [label for label, _ in water.lines(results) if label] == ["Plants", "Disinfection"]
    (rows,) = (rows for title, rows in water.tables(results) if title.startswith("Plant"))
    assert [row["plant"] for row in rows] == ["p1*", "p2*", "p3*", "p4*", "weak*", "paracetamol*"]
    assert rows[1]["per m³"] == f"{cost_of(tables, 'p2', 'is_recommended'):.2f} EUR"
    assert (rows[4]["area m²"], "peroxide runs out" in rows[4]["verdict"]) == ("", True)
    in_full = dict(water.tables(results, "p2"))["Plant p2 (indicative)"]
    assert len(in_full) == tables.value("select count(*) from treatment_design where plant = 'p2'")
    with pytest.raises(TilthouseError, match="it has p1, p2"):
        list(water.tables(results, "p9"))


def test_the_least_cost_stands_beside_the_choice_until_prices_are_given(several):
    tables, results = several
    lines = dict(water.lines(results, "p4"))
    assert lines["It costs"].startswith(f"{cost_of(tables, 'p4', 'is_recommended'):.2f} EUR a m³")
    assert lines["Least cost"].startswith(format(cost_of(tables, "p4", "design = 'least_cost'"), ".2f"))
    assert "give your [prices]" in lines["Least cost"]
    priced = dict(water.lines(computed("[prices]\ncurrency = 'USD'\ntank_per_m3 = 90")[1]))
    assert ("USD a m³" in priced["It costs"], "Least cost" in priced) == (True, False)


def test_the_page_has_the_trade_off_the_parts_and_three_inputs(several):
    tables, results = several
    _, caveat, trade_off, parts, inputs, _ = cost(results).blocks[:6]
    assert "placeholders" in caveat.text
    assert all(title.endswith("(indicative)") for title in (trade_off.title, parts.title, inputs.caption))
    assert min(row[2].value for row in trade_off.numbers.rows) == pytest.approx(
        cost_of(tables, "p1", "design = 'least_cost'"), rel=1e-3
    )
    assert sum(row[1].value for row in parts.numbers.rows) == pytest.approx(cost_of(tables, "p1", "is_recommended"))
    lengths = [float(width) for width in re.findall(r'width="([\d.]+)"', parts.picture)]
    assert lengths[1] / lengths[0] == pytest.approx(
        parts.numbers.rows[1][1].value / parts.numbers.rows[0][1].value, 0.01
    )
    changes = tables.value(
        "select list(change_pct order by change_pct desc) from treatment_sensitivity where plant = 'p1'"
    )
    assert [row[-1].value for row in inputs.rows] == changes[:3]


def test_money_keeps_three_digits_in_any_currency():
    assert [money(one) for one in (0, 0.04312, 4.816, 4816.2, 2_186_400)] == [
        "0.00",
        "0.0431",
        "4.82",
        "4,820",
        "2,190,000",
    ]
