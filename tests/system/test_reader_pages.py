"""A report for its reader: what leads, and how each kind of page fits a phone, a desktop and paper."""

import re
import shutil

import pytest

from jobs.interface.warehouse import Warehouse
from jobs.report.topics import TOPICS
from tests.support.browser import cells, text
from tests.support.copied_sites import OF_SITE_PAGES, add_copies_and_an_atlas
from tests.support.drawn_atlases import add_atlas, polygon, writing

SETTINGS = """
[systems.warehouse_roof]
sites = ["greensboro"]
rated_kwp = 1250
tilt_deg = 10
[plants.winery]
sites = ["miami"]
demand_m3_day = 40
[sodis.muddy]
sites = ["miami"]
waveband_nm = [350, 450]
dose_wh_m2 = 555
turbidity_ntu = 45
"""
PLACES = "site,name,latitude,longitude\nvillage,SAN JOSÉ DE LAS MATAS,25.9,-80.4\nisland,ISLA,-50,100\n"
A4_PX = 703
"""210 mm less the style sheet's margins."""
# What a table's own box scrolls to is within reach, except on paper.
OUT_OF_REACH = """width => [...document.querySelectorAll("body *:not(svg *), svg.map text, figure > svg > text")]
    .filter(one => one.checkVisibility() && !one.closest(".definitions"))
    .filter(one => matchMedia("print").matches || !one.closest("table"))
    .filter(one => one.getBoundingClientRect().right > width + 1 || one.getBoundingClientRect().left < -1)
    .map(one => one.outerHTML.slice(0, 120))
"""


@pytest.fixture(scope="module")
def folder(demo_folder, tmp_path_factory):
    """The demo with things of the user's own, an estimated site, one without results, and an atlas."""
    folder = tmp_path_factory.mktemp("readers") / "warehouse"
    shutil.copytree(demo_folder, folder, symlinks=True)
    (folder / "tilthouse.toml").write_text(SETTINGS)
    (places := folder / "places.csv").write_text(PLACES, encoding="utf-8")
    Warehouse(folder).import_sites(places)
    with writing(folder) as connection:
        add_atlas(connection, "east", (-85, 24, -75, 38), regions=[("Florida", polygon(-85, 24, -80, 31))])
    return folder


@pytest.fixture
def warehouse(folder, tilthouse):
    return tilthouse.on_a_copy_of(folder)


def assert_fits(page):
    for media, width in (("screen", 360), ("screen", 1280), ("print", A4_PX)):
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate(OUT_OF_REACH, width) == [], (page.url, media, width)
        assert page.evaluate("document.documentElement.scrollWidth") == width
    assert not page.locator("nav, .back, details").filter(visible=True).count()
    page.emulate_media(media="screen")


def test_every_kind_of_page_fits_in_spanish(folder, tmp_path, visit):
    Warehouse(folder).report(tmp_path, lang="es")
    sites = (f"sites/{site}" for site in ("miami", "santiago", "village", "island"))
    for name in ("index", "atlases/east", *sites):
        assert_fits(page := visit(tmp_path / f"{name}.html"))
        assert page.locator("html").get_attribute("lang") == "es"
        assert bool(page.locator(".lead").count()) == (name != "sites/island")
        assert "SAN JOSÉ" not in page.content()


@pytest.mark.parametrize(
    ("topic", "site", "heading", "others"),
    [
        ("orientation", "bangu", "Inclinação", "Reator"),
        ("water", "miami", "Coletor, m²", "kWh/kWp"),
        ("disinfection", "greensboro", "Desinfecção em dois dias", "Reator|kWh"),
        ("pv", "greensboro", "Azimute FV", "Reator|e_coli"),
        ("aerosol", "santiago", "Aerossol na GHI de céu claro", "Reator|e_coli"),
    ],
)
def test_a_topic_has_its_own_columns_and_map_and_fits(folder, tmp_path, visit, topic, site, heading, others):
    Warehouse(folder).report(tmp_path, site=site, lang="pt", topics=[topic])
    assert_fits(page := visit(tmp_path / "index.html"))
    assert heading in cells(page, "Resultados anuais")[0]
    assert page.locator("#sites svg.map").count() == (2 if topic == "orientation" else 1)
    assert not re.search(others, text(page, "main"))
    assert_fits(page := visit(tmp_path / "sites" / f"{site}.html"))
    assert not re.search(others, text(page, "main"))
    assert re.search(r"\d|meses", text(page, ".lead"))


def test_the_index_of_every_topic_fits(folder, tmp_path, visit):
    Warehouse(folder).report(tmp_path, site="island", lang="es", topics=list(TOPICS))
    assert_fits(visit(tmp_path / "index.html"))


def test_the_users_own_lead_and_the_examples_leave(warehouse, visit):
    reports = warehouse.folder / "reports"
    warehouse("report", "--site", "greensboro")
    page = visit(reports / "sites" / "greensboro.html")
    lead = text(page, ".lead")
    figures = re.match(r"The system warehouse_roof of 1,250 kWp, .* gives (\S+) \((\S+) to (\S+)\) kWh", lead)
    assert "9 times in 10" in lead
    assert "example" not in lead
    stored = warehouse.row("select value, low, high from result_ranges where name = 'warehouse_roof'")
    assert [float(one.replace(",", "")) for one in figures.groups()] == pytest.approx(list(stored.values()), rel=0.01)
    assert not re.search("paracetamol|e_coli|m_si|a_si", page.content())
    assert page.locator("nav a").all_inner_texts()[:2] == ["PV and soiling", "Tilt and azimuth"]

    page = visit(reports / "index.html")
    rows = {row["Site"]: row for row in cells(page, "Yearly results")}
    assert [name for name, row in rows.items() if row["PV, kWh/kWp"]] == ["Greensboro Piedmont Triad Int"]
    assert [name for name, row in rows.items() if row["Reactor, m³"]] == ["Miami"]
    assert re.match(r"The plant's collector area: .*\) m² at Miami\. .* indicative", text(page, ".lead"))
    village = rows["San José de las Matas"]
    assert (village["State"], "*" in village["Tilt"], "*" in rows["Miami"]["Tilt"]) == ("estimated", True, False)
    notes = {row["Site"]: row["Note"] for row in cells(page, "Notes on the sites")}
    assert set(notes) == {"Isla", "Miami", "San José de las Matas"}
    assert "too turbid" in notes["Miami"]


def test_orientation_leads_where_nothing_is_the_users_own(warehouse, visit):
    warehouse("report", "--site", "bangu")
    page = visit(warehouse.folder / "reports" / "sites" / "bangu.html")
    assert page.locator("nav a").all_inner_texts()[0] == "Tilt and azimuth"
    assert "tilt the plane" in text(page, ".lead")


def test_a_lead_says_that_its_plant_is_an_example_and_that_the_range_may_not_hold(warehouse, visit):
    warehouse("report", "--site", "bangu", "--topic", "water")
    index, site = (
        text(visit(warehouse.folder / "reports" / name), ".lead") for name in ("index.html", "sites/bangu.html")
    )
    assert "built-in example" in site
    for lead in (index, site):
        assert "can be outside" in lead
        assert "9 times in 10" not in lead


def test_the_examples_leave_the_printed_answer_unless_one_is_asked_for(warehouse):
    examples = "paracetamol|e_coli|m_si"
    shown = warehouse("site", "show", "miami").out
    assert all(words in shown for words in ("miami: Miami (", "winery", "muddy"))
    assert not re.search(examples, shown + warehouse("site", "show", "greensboro").out)
    assert "Example plant" in warehouse("site", "show", "greensboro", "--plant", "paracetamol").out
    assert set(re.findall(examples, warehouse("site", "show", "sand_point").out)) == set(examples.split("|"))


def test_a_scheduled_report_has_its_own_language_and_topic(warehouse, visit):
    job = '[jobs.ministry]\ntask = "report"\ndestination = "ministry"\nlang = "pt"\ntopics = ["disinfection"]\n'
    warehouse.set(f'{SETTINGS}[display]\nlanguage = "es"\n{job}')
    warehouse("run", "ministry")
    assert text(visit(warehouse.folder / "ministry" / "index.html"), "h1") == "Todos os locais"
    page = visit(warehouse.folder / "ministry" / "atlases" / "east.html")
    assert page.locator("nav a").first.get_attribute("href") == "#disinfection-by-month"
    assert page.locator("#maps svg.map").count() == 1  # of sunlight, and none of the tilt
    warehouse("report", "--site", "island")
    assert text(visit(warehouse.folder / "reports" / "index.html"), "h1") == "Todos los sitios"


def test_the_index_of_a_thousand_sites_and_an_atlas_is_under_3_mb(demo, visit):
    add_copies_and_an_atlas(demo.folder, "greensboro", 988, without=OF_SITE_PAGES)
    demo("report", "--site", "miami", "--lang", "es", *(f"--topic={topic}" for topic in TOPICS))
    index = demo.folder / "reports" / "index.html"
    # Only a page that is drawn has its links, one in each of three tables.
    links_bytes = 3 * 988 * len('<a href="sites/estacion_0000.html"></a>')
    assert index.stat().st_size + links_bytes < 3_000_000
    assert visit(index).evaluate("document.querySelector('#sites tbody').rows.length") == 1000
