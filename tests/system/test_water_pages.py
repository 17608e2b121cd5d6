"""The reports on disinfection and on water treatment, as a browser shows and prints them."""

import re
import shutil

import pytest

from jobs.cli import main
from tests.support.browser import cells, text
from tiltcore.periods import MONTHS

SETTINGS = """
[plants.winery]
demand_m3_day = 40
reactor = "raceway"
toc_mg_l = 150
sites = ["miami"]
[prices]
lifetime_years = 12
[sodis.muddy]
waveband_nm = [350, 450]
dose_wh_m2 = 555
turbidity_ntu = 45
tilt_deg = 15
exposure_hours = [8.5, 16]
sites = ["miami"]
[sodis.easy]
waveband_nm = [350, 450]
dose_wh_m2 = 330
required_days_pct = 70
sites = ["greensboro"]
"""
NAMES = {"1": "One day", "2": "Two days", "no": "Not advised", "?": "Unsure: measure first"}


@pytest.fixture(scope="module")
def folder(stations_folder, tmp_path_factory):
    """The stations, and a village whose sunlight is estimated from Miami's."""
    folder = tmp_path_factory.mktemp("water") / "warehouse"
    shutil.copytree(stations_folder, folder, symlinks=True)
    (folder / "tilthouse.toml").write_text(SETTINGS)
    (places := folder / "places.csv").write_text("site,name,latitude,longitude\nvillage,LA ESPERANZA,25.9,-80.4\n")
    with pytest.raises(SystemExit) as exit_:
        main(["-w", str(folder), "site", "import", str(places)])
    assert not exit_.value.code
    return folder


@pytest.fixture
def warehouse(folder, tilthouse):
    return tilthouse.on_a_copy_of(folder)


def by_shares(warehouse, site, rule, plane, required_pct):
    """From the shares of days, not from the stored advice."""
    query = "from sodis_feasibility join periods using (period) where (site, parameters, plane) = (?, ?, ?)"
    return [
        "1" if row["one_day_pct"] >= required_pct else "2" if row["two_day_pct"] >= required_pct else "no"
        for row in warehouse.rows(f"{query} order by sort_order", site, rule, plane)
    ]


def test_the_index_and_the_villages_give_the_same_calendar_for_flat_containers(warehouse, visit):
    warehouse("report", "--topic", "disinfection")
    reports = warehouse.folder / "reports"
    page = visit(reports / "index.html", width=360)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert "above 30 NTU" in text(page, "main > section:nth-of-type(2)")
    shown = {rule: cells(page, f"Rule {rule},") for rule in ("easy", "muddy", "e_coli")}
    marks = {row["Site"]: [row[month.title()] for month in MONTHS] for rows in shown.values() for row in rows}
    assert [row["Site"] for row in shown["e_coli"]] == ["La Esperanza", "Sand Point"]

    flat, tilted = (by_shares(warehouse, "greensboro", "easy", plane, 70) for plane in ("horizontal", "optimum"))
    assert marks["Greensboro Piedmont Triad Int"] == flat != tilted
    assert marks["Miami"] == ["no"] * 12
    assert "too turbid" in shown["muddy"][0]["Warning"]
    assert "?" in marks["La Esperanza"]
    sure = [mark.replace("?", "no") for mark in marks["La Esperanza"]]
    assert sure == by_shares(warehouse, "village", "e_coli", "horizontal", 90)

    query = """
        select floor(sum(one_day_pct * observed_days) / sum(observed_days))::integer from sodis_feasibility
        where (site, parameters, plane) = ('greensboro', 'easy', ?)
    """
    flat_pct, tilted_pct = (warehouse.value(query, plane) for plane in ("horizontal", "optimum"))
    assert flat_pct < tilted_pct
    (in_index,) = (row for row in cells(page, "Yearly results") if row["Site"].startswith("Greensboro"))
    assert in_index["Disinfection in one day"] == f"{flat_pct} %*"

    page = visit(reports / "sites" / "greensboro.html")
    assert f"Lying flat there is enough sun in one day on {flat_pct} % of days" in text(page, ".cards")
    months = cells(page, "Rule easy, for containers lying flat")
    assert [row["Time in the sun"] for row in months] == [NAMES[mark] for mark in flat]
    better = [NAMES[best] if best != mark else "" for mark, best in zip(flat, tilted, strict=True)]
    assert [row["Better if tilted"].partition(":")[0] for row in months] == better

    page = visit(reports / "sites" / "miami.html")
    assert "on a roof of 15° towards 180°. All year, do not rely on the sun." in text(page, ".lead")
    for words in ("from 8:30 to 16:00", "8 cm deep, at 45 NTU", "such as boiling", "too turbid"):
        assert words in text(page, "#disinfection-calendar")


def test_a_villages_calendar_prints_on_one_sheet(warehouse, visit):
    warehouse("report", "--topic", "disinfection", "--lang", "es")
    for site in ("village", "miami", "greensboro"):
        page = visit(warehouse.folder / "reports" / "sites" / f"{site}.html")
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) == 1
        page.emulate_media(media="print")
        assert all(words in text(page, "main") for words in ("30 NTU", "Diciembre", "albedo"))
        page.emulate_media(media=None)


def test_the_study_has_the_ranges_and_only_settings_that_its_results_follow_from(warehouse, visit):
    warehouse("report", "--topic", "water", "--site", "miami")
    reports = warehouse.folder / "reports"
    found = warehouse.row("from result_ranges where name = 'winery' and quantity = 'cost_per_m3'")
    (in_index,) = (row for row in cells(visit(reports / "index.html"), "Each plant's") if row["Site"] == "Miami")
    page = visit(reports / "sites" / "miami.html")
    cost = cells(page, "the recommended design, with 90 % ranges")[-1]["Value and range"]
    assert (in_index["Plant"], in_index["Cost, EUR a m³"]) == ("winery", cost)
    expected = pytest.approx([found["value"], found["low"], found["high"]], abs=(found["high"] - found["low"]) / 16)
    assert [float(figure) for figure in re.findall(r"[\d.]+", cost)] == expected

    assumed = {row["Setting"]: (row["Its value"], row["Origin"]) for row in cells(page, "check each default")}
    assert assumed["toc_mg_l"] == ("150", "yours")
    assert assumed["depth_m"] == ("0.05", "default")
    assert assumed["prices.lifetime_years"] == ("12", "yours")
    assert not {"tube_diameter_m", "removal_pct"} & set(assumed)

    warehouse.set(SETTINGS.replace("150", "777"))
    warehouse("report", "--topic", "water", "--site", "miami")
    stale = text(visit(reports / "sites" / "miami.html"), "#what-the-design-assumes")
    assert "settings are not shown" in stale
    assert "777" not in stale
