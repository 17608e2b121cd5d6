"""The report, as a browser shows it."""

import re

import numpy as np
import pandas as pd
import pytest

from tests.support.browser import cells, text

ODD_NAMES = ["Concepción", "O'Higgins", "<b>x</b>", "=1+1", "../x", '</title><script>alert("x")</script>']


def assert_shows(rows, heading, values):
    """To the last digit that is shown; with a range, to a sixteenth of its width."""
    assert len(rows) == len(values) > 0
    for row, value in zip(rows, values, strict=True):
        digits, *ends = (re.sub(r"[^\d.-]", "", part) for part in re.split(r"\(| to ", row[heading].replace("−", "-")))
        half_step = 0.5001 * 10.0 ** -len(digits.partition(".")[2])
        if ends:
            low, high = map(float, ends)
            assert low <= value <= high
            half_step = (high - low) / 16
        assert value is None if not digits else abs(float(digits) - value) <= half_step, (heading, row, value)


def column(tilthouse, sql):
    return [next(iter(row.values())) for row in tilthouse.rows(sql)]


def test_every_kind_of_page_is_whole_and_fits_a_phone(demo_folder, visit):
    pages = sorted((demo_folder / "reports").rglob("*.html"))
    assert len(pages) == 13
    for path in (path for path in pages if path.stem in ("index", "bangu", "greensboro", "santiago")):  # each kind
        page = visit(path, width=360)
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        assert page.locator("figure > svg").count() == page.locator("figure > svg[aria-label]").count() > 5
        assert not re.search(r"\b(None|nan|inf)\b", page.content())


def test_the_fleets_table_equals_the_warehouse_and_sorts(demo, visit):
    page = visit(demo.folder / "reports" / "index.html")
    shown = cells(page, "Yearly results")
    for heading, name in {
        "Tilt": "tilt_deg",
        "Wh/m² a day": "irradiation_wh_m2_day",
        "UV tilt": "uv_tilt_deg",
        "Reactor, m³": "reactor_m3",
        "PV, kWh/kWp": "specific_yield_kwh_kwp",
        "Aerosol on clear-sky DNI": "aerosol_dni_change_pct",
    }.items():
        assert_shows(shown, heading, column(demo, f"select {name} from site_summary order by lower(name)"))
    for heading, order in (
        ("Latitude", "latitude_deg"),
        ("Wh/m² a day", "irradiation_wh_m2_day nulls last"),
        ("Wh/m² a day", "irradiation_wh_m2_day desc nulls last"),
    ):
        page.get_by_role("button", name=heading, exact=True).click()
        expected = column(demo, f"select upper(name) from site_summary order by {order}, latitude_deg")
        assert [row["Site"].upper() for row in cells(page, "Yearly results")] == expected


def test_a_sites_numbers_equal_the_warehouse(demo, visit):
    page = visit(demo.folder / "reports" / "sites" / "greensboro.html")
    summary = demo.row("from site_summary where site = 'greensboro'")
    for words in (
        "{tilt_deg}°, facing south",
        "from {tilt_low_deg}° to {tilt_high_deg}° costs under 1 %",
        "Four changes a year add {seasonal_gain_pct:.1f} %",
        "90 % range is {tilt_range_low_deg:.0f}° to {tilt_range_high_deg:.0f}°",
        "A reactor of {reactor_m3:.1f} (",
        "Indicative: the constants are starting values",
    ):
        assert words.format_map(summary) in text(page, "#decision")
    monthly = "select {} from {} join periods using (period) where site = 'greensboro' and kind = 'month' and {}"
    for caption, heading, *query in (
        ("Best tilt by month", "Sunlight", "tilt_deg", "optimum_tilt", "band = 'broadband'"),
        ("What that tilt gains", "UV (indicative)", "gain_pct", "optimum_tilt", "band = 'uv'"),
        ("Surplus", "annual", "surplus_m3", "treatment_capacity", "design = 'annual' and sizing = 'worst_month'"),
        ("Dose on the mean day", "Flat", "dose_wh_m2_day", "sodis_feasibility", "plane = 'horizontal'"),
        ("Yield by month", "m_si", "specific_yield_kwh_kwp", "pv_yield", "system = 'm_si'"),
    ):
        assert_shows(cells(page, caption), heading, column(demo, monthly.format(*query) + " order by sort_order"))
    east = "site = 'greensboro' and band = 'broadband' and period = 'year' and azimuth_deg = 90 and tilt_deg % 15 = 0"
    planes = column(demo, f"select irradiation_wh_m2_day from tilted_irradiation where {east} order by tilt_deg")
    assert_shows(cells(page, "Sunlight on every plane"), "E", planes)
    yearly = (
        "select {} from pv_yield where site = 'greensboro' and period = 'year' order by specific_yield_kwh_kwp desc"
    )
    for heading, name in (("Performance ratio", "performance_ratio_pct"), ("Irradiation, kWh/m²", "poa_kwh_m2")):
        assert_shows(cells(page, "The systems, ranked"), heading, column(demo, yearly.format(name)))
    july = "site = 'greensboro' and system = 'm_si' and period = 'jul' and solar_hour between 4 and 19"
    power = column(demo, f"select ac_w_kwp from pv_mean_day where {july} order by solar_hour")
    assert_shows(cells(page, "Power of m_si by month and hour"), "Jul", power)
    assert "Load aerosol data" in text(page, "#aerosol-losses")

    page = visit(demo.folder / "reports" / "sites" / "santiago.html")
    beam = demo.value("select aerosol_dni_change_pct from site_summary where site = 'santiago'")
    assert_shows(cells(page, "Change against a clean atmosphere")[-1:], "DNI", [beam])
    assert "Monthly means cannot tell the best azimuth" in text(page, "#decision")


@pytest.mark.parametrize(("site", "towards"), [("greensboro", 1), ("bangu", -1)])
def test_the_contour_is_drawn_round_the_tilts_that_cost_under_1_pct(demo, visit, site, towards):
    page = visit(demo.folder / "reports" / "sites" / f"{site}.html")
    box = "mark => { const box = mark.getBBox(); return [box.y, box.y + box.height] }"
    top, bottom = page.locator("#tilt-and-azimuth svg circle").first.evaluate(box)
    drawn = np.array(page.locator(".contour").first.evaluate(box))
    tilts_deg = sorted(towards * (drawn - (top + bottom) / 2) * 180 / (bottom - top))
    row = demo.row("select tilt_low_deg, tilt_high_deg from site_summary where site = ?", site)
    assert tilts_deg == pytest.approx(list(row.values()), abs=1.2)


def test_odd_names_stay_text(tilthouse, tmp_path, visit):
    sites = {"site": ["con", "a", "b", "x.y", "ñu", "z"], "name": ODD_NAMES, "latitude": range(6), "longitude": 1}
    pd.DataFrame(sites).to_csv(tmp_path / "sites.csv", index=False)
    tilthouse("site", "import", tmp_path / "sites.csv")
    tilthouse("report", "--out", out := tmp_path / "pages")
    page = visit(out / "index.html")
    assert sorted(page.locator("#sites svg.map").first.locator("title").all_text_contents()) == sorted(ODD_NAMES)
    links = page.locator(".sortable a").evaluate_all("all => all.map(a => [a.textContent, decodeURI(a.pathname)])")
    assert sorted(name for name, _ in links) == sorted(ODD_NAMES)
    for name, path in links:
        page = visit(out / path)
        assert (text(page, "h1"), page.title()) == (name, f"{name} · Tilthouse")
        assert "Load a year of GHI" in text(page, "#tilt-and-azimuth")
    assert len({path.name.lower() for path in (out / "sites").iterdir()} - {"con.html"}) == len(ODD_NAMES)


def test_only_what_changed_is_drawn_again_and_the_change_is_told(stations, visit):
    reports = stations.folder / "reports"
    assert "Drew 4 pages" in stations("report").out
    assert "Drew 0 pages" in stations("report").out
    untouched = (reports / "sites" / "miami.html").stat().st_mtime_ns

    stations("site", "set", "greensboro", "--albedo", "0.8", "--no-refresh")
    stations("site", "remove", "sand_point", "--no-refresh")
    assert "Drew 2 pages" in stations("report").out
    assert "These results are stale" in text(visit(reports / "sites" / "greensboro.html"), "#decision")
    assert "Removed" in text(visit(reports / "index.html"), "#what-changed")

    stations.set('[jobs.pages]\ntask = "report"')
    stations("run", "pages")
    tilt_deg = stations.value("select tilt_deg from site_summary where site = 'greensboro'")
    changes = cells(visit(reports / "index.html"), "Since the previous report")
    assert {"Site": "greensboro", "What": "Tilt", "Was": "32°", "Is": f"{tilt_deg}°"} in changes
    assert sorted(path.name for path in (reports / "sites").iterdir()) == ["greensboro.html", "miami.html"]
    assert (reports / "sites" / "miami.html").stat().st_mtime_ns == untouched
