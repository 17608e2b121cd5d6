"""An atlas's page, as a browser shows it."""

import io
import json
import re
import sys

import numpy as np
import pandas as pd
import pytest
from PIL import Image, ImageColor

from tests.support.browser import cells, text
from tests.support.drawn_atlases import FIJI, ISLANDS, add_atlas, ghi, polygon, writing
from tiltcore.periods import MONTHS

YEAR = [month.title() for month in MONTHS]


def screenshot(picture):
    return Image.open(io.BytesIO(picture.screenshot())).convert("RGB")


def colour_at(picture, longitude_deg, latitude_deg):
    """Found by the labels of degrees, as a reader would."""
    ticks = picture.locator("> path.zero").evaluate_all(
        "all => all.map(tick => [tick.nextSibling.textContent, tick.getBoundingClientRect().toJSON()])"
    )
    across = [
        (float(name.split("°")[0]) * (-1 if "W" in name else 1) % 360, box["x"]) for name, box in ticks if box["height"]
    ]
    down = [(-float(name.split("°")[0]), box["y"]) for name, box in ticks if box["width"]]
    box = picture.evaluate("picture => picture.getBoundingClientRect().toJSON()")
    x, y = (
        np.polyval(np.polyfit(*zip(*pairs, strict=True), 1), at)
        for pairs, at in ((across, longitude_deg % 360), (down, latitude_deg))
    )
    return screenshot(picture).getpixel((int(x - box["x"]), int(y - box["y"])))


def meaning(figure, colour):
    """What the legend says of a colour, which the browser may have rounded."""
    entries = figure.locator(".legend rect").evaluate_all(
        "all => all.map(patch => [patch.getAttribute('fill'), patch.closest('li').textContent])"
    )
    return next((name for fill, name in entries if np.allclose(ImageColor.getrgb(fill), colour, atol=2)), None)


def test_an_atlas_across_the_date_line_without_sites_or_the_extra(tilthouse, visit, monkeypatch):
    with writing(tilthouse.folder) as connection:
        add_atlas(connection, "Fiji", FIJI, 0.5, ISLANDS)
    for name in ("rasterio", "shapely", "pyogrio"):
        monkeypatch.setitem(sys.modules, name, None)
    assert "Drew 2 pages" in tilthouse("report").out
    reports = tilthouse.folder / "reports"
    path = reports / visit(reports / "index.html").get_by_role("link", name="Fiji").get_attribute("href")
    page = visit(path, width=360)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    ids = page.locator("[id]").evaluate_all("all => all.map(one => one.id)")
    assert len(set(ids)) == len(ids)
    assert not re.search(r"\b(None|nan|inf)\b", text(page, "main"))
    for words in (
        "Every cell is an estimate",
        "Disinfection is indicative",
        "above 30 NTU",
        "at least 90 %",
        "A note.",
    ):
        assert words in text(page, "main")

    page = visit(path)
    figure = page.locator("figure", has_text="Sunlight on the horizontal")
    picture = figure.locator("svg.map")
    assert "Wh/m² a day:" in figure.inner_text()
    for place in ((177.25, -18.75), (-178.25, -15.25), (-179.25, -17.75), (178.75, -16.25)):  # the last in two regions
        low, high = (float(end.replace(",", "")) for end in meaning(figure, colour_at(picture, *place)).split(" to "))
        assert low <= ghi(*place[::-1]) < high
    assert meaning(figure, colour_at(picture, -176.75, -19.25)) is None  # outside the borders

    months = page.locator(".months svg").evaluate_all("all => all.map(map => map.ariaLabel)")
    assert [months[at] for at in (3, 4, 8, 9)] == [
        "Apr: one day on 100 % of the map, two days on 0 %, unsure on 0 %, and not advised on 0 %.",
        "May: one day on 0 % of the map, two days on 100 %, unsure on 0 %, and not advised on 0 %.",
        "Sep: one day on 0 % of the map, two days on 50 %, unsure on 0 %, and not advised on 50 %.",
        "Oct: one day on 0 % of the map, two days on 50 %, unsure on 50 %, and not advised on 0 %.",
    ]
    september, section = screenshot(page.locator(".months svg").nth(8)), page.locator("#disinfection-by-month")
    colours = [september.getpixel((september.width * 0.56, september.height * at)) for at in (0.35, 0.65)]
    assert [meaning(section, colour) for colour in colours] == ["Two days (2)", "Not advised (no)"]

    calendar = {row["Region"]: row for row in cells(page, "Regions", "#disinfection-calendars")}
    assert set(calendar) == {ISLANDS[0][0], ISLANDS[3][0], "San Pedro 1.00° N, 0.00° E", "San Pedro 2.00° N, 0.00° E"}
    assert [calendar["Both sides"][month] for month in YEAR] == [*"11112222", "no", "?", "no", "no"]
    assert [calendar["San Pedro 1.00° N, 0.00° E"][key] for key in ("Dec", "Only partly covered")] == ["", "40 %"]
    page.get_by_role("button", name="GHI").click()
    assert [row["GHI, Wh/m² a day"] for row in cells(page, "Yearly means")] == ["4,997", "4,998", "4,999", "5,000"]

    assert "Drew 0 pages" in tilthouse("report").out
    with writing(tilthouse.folder) as connection:
        connection.execute("delete from atlases")
    tilthouse("report")
    assert not path.exists()
    assert "Fiji" not in text(visit(reports / "index.html"), "main")


def test_a_sites_calendar_is_that_of_its_flat_containers(stations, visit):
    with writing(stations.folder) as connection:
        add_atlas(connection, "east", (-85, 24, -75, 38))
    stations("report")
    page = visit(stations.folder / "reports" / "atlases" / "east.html")
    shown = cells(page, "Stations", "#disinfection-calendars")
    expected = stations.rows("""
        select list(coalesce(days_needed::varchar, 'no') order by sort_order) as days
        from sodis_feasibility join periods using (period)
        where plane = 'horizontal' and site != 'sand_point' group by site order by site
    """)
    assert [[row[month] for month in YEAR] for row in shown] == [row["days"] for row in expected]
    assert page.locator("#marks circle").count() == 2
    assert page.locator("tbody a").last.get_attribute("href") == "../sites/miami.html"


def test_a_station_outside_the_cells_has_no_calendar(stations):
    with writing(stations.folder) as connection:
        add_atlas(connection, "north", (-85, 26, -75, 38))  # Miami is 20 km south of it
    stations("report")
    html = (stations.folder / "reports" / "atlases" / "north.html").read_text(encoding="utf-8")
    assert re.findall(r"sites/(\w+)\.html", html) == ["greensboro"]


def test_a_village_with_only_a_thermometer_is_no_station(stations, visit):
    days = pd.DataFrame({"date": pd.date_range("2021-01-01", "2021-12-31"), "temp_air": 24})
    stations.load(days, "--site", "village", "--lat", 25.9, "--lon", -80.4)
    with writing(stations.folder) as connection:
        add_atlas(connection, "south", (-85, 24, -75, 30))
    stations("report")
    page = visit(stations.folder / "reports" / "atlases" / "south.html")
    for caption, name in (("Stations", "Miami"), ("Places without data", "village")):
        assert [row["Site"] for row in cells(page, caption, "#disinfection-calendars")] == [name]


def test_one_cell_with_a_region_in_capitals_and_a_score(tilthouse, visit):
    with writing(tilthouse.folder) as connection:
        add_atlas(connection, "one", (6, 50, 7, 51), regions=[("SAN JUAN DEL CESAR", polygon(6, 50, 7, 51))])
        connection.execute("""
            insert into estimate_scores (source, quantity, site_count, place_count, is_enough, bias_pct, rmse_pct)
            values ('atlas:one', 'ghi_wh_m2_day', 20, 20, true, 10.1, 19.2)
        """)
    tilthouse("report")
    page = visit(tilthouse.folder / "reports" / "atlases" / "one.html")
    assert text(page, ".lead") == "Best tilt for sunlight: an estimated 51° everywhere."
    assert [row["Region"] for row in cells(page, "Yearly means")] == ["San Juan del Cesar"]
    assert "19.2 %" in text(page, "#sources")


def test_a_grid_of_under_a_year_shows_its_months(tilthouse):
    with writing(tilthouse.folder) as connection:
        add_atlas(connection, "short", (6, 50, 7, 51), rule=None)
        connection.execute("delete from atlas_months where period != 'jan'")
        connection.execute("update atlas_cells set ghi_wh_m2_day = null, tilt_deg = null")
    tilthouse("report")
    html = (tilthouse.folder / "reports" / "atlases" / "short.html").read_text(encoding="utf-8")
    assert re.findall("<figcaption>(.*?)<", html) == ["Sunlight on the horizontal in Jan"]


@pytest.mark.parametrize("name", ["world", "colombia"])
def test_a_large_atlas_makes_a_small_page(tilthouse, samples, name):
    with writing(tilthouse.folder) as connection:
        if name == "world":
            add_atlas(connection, name, (-180, -90, 180, 90))
        else:
            borders = json.loads((samples / "grids" / "colombia_municipios_2018.geojson").read_bytes())["features"]
            regions = [(one["properties"]["MPIO_CNMBR"], one["geometry"]) for one in borders]
            add_atlas(connection, name, (-82, -5, -66, 14), 0.25, regions)
    tilthouse("report")
    html = (tilthouse.folder / "reports" / "atlases" / f"{name}.html").read_bytes()
    assert len(html) < 1_000_000
    assert html.count(b"<tr>") == {"world": 0, "colombia": 2 * 1_123}[name]


def test_a_topic_chooses_the_maps_and_their_cautions(tilthouse, visit):
    with writing(tilthouse.folder) as connection:
        add_atlas(connection, "fiji", FIJI, 1.0, ISLANDS)
        connection.execute("update atlas_cells set specific_yield_kwh_kwp = 1500 + latitude_deg, one_day_pct = 50")
    path = tilthouse.folder / "reports" / "atlases" / "fiji.html"

    tilthouse("report", "--topic", "pv")
    page = visit(path)
    titles = ["Yield of the PV system m_si", "Best tilt for sunlight", "Sunlight on the horizontal"]
    assert page.locator("#maps figcaption").all_text_contents() == titles
    assert "disinfect" not in text(page, "main").lower()

    tilthouse("report", "--topic", "aerosol", "--topic", "disinfection")
    page = visit(path)
    assert "no figures for “Aerosol loss”" in text(page, "#maps")
    assert "Disinfection is indicative" in text(page, "#decision")
    assert "PV" not in text(page, "main")
