"""Pages and printed answers in another language: no English is left, and every number is the English one."""

import re
from collections import Counter
from pathlib import Path

import pytest

import jobs.settings
from jobs.report.topics import TOPICS
from jobs.summary.names import shown_name
from tests.support import troubled_sites
from tests.support.languages import PSEUDO, numbers, passages, plain_words, remover
from tiltcore.irradiance.sky import SKY_MODELS
from warehouse.settings.section import BUILT_IN

SYMBOLS = (
    *("m", "cm", "km", "nm", "h", "kg", "W", "kW", "kWh", "kWp", "EUR", "UTC", "Tilthouse"),
    *("GHI", "DNI", "DHI", "UV", "AOD", "CPV", "m-Si", "MBD", "MAD", "RMSD", "RMSE", "r", "P50", "P90"),
)
AUTHORS = (
    *("Hay Davies", "Klucher", "Perez", "Reindl", "Temps Coulson", "Jacobson Jadhav", "Kallioglu", "Talebzadeh"),
    *("Medeiros Martins", "Gomes", "Chile Eq", "Angstrom Prescott", "Bahel", "Page", "Glover Mcculloch"),
    *("Dogniaux Lemoine", "glover_mcculloch", "gomes", *(model for model in SKY_MODELS if model != "isotropic")),
)
# What a user types or queries is the same in every language.
PUBLIC_NAMES = (Path(__file__).parents[1] / "public_names.txt").read_text(encoding="utf-8")
KEYS_AND_COLUMNS = {*re.findall(r"[a-z]+_\w+", PUBLIC_NAMES), "ssa", "asymmetry"}
IDS = (*(name for names in BUILT_IN.values() for name in names), "nasa_power", "estimated")
COMMANDS = ("ingest", "refresh", "site set", "atlas build", "tilthouse site set vecino --aerosol-from pueblo")
UNTRANSLATED = (*SYMBOLS, *AUTHORS, *IDS, *COMMANDS, *troubled_sites.NAMES)

# A comparison's table has the keys and values of --vary, and the columns of --rank-by.
OF_COMPARE = ("rank", "design", "currency", "value", "impossible_reason", "mount", "fixed", "single_axis", "none")
ANSWERS = [
    *(f"site show {site}" for site in troubled_sites.PLACES),
    "site show pueblo --plant laguna",
    "compare pueblo --plant bodega --vary reactor_m3=1.5 --vary demand_m3_day=2.5,2500",
    "compare pueblo --system tienda --vary mount=fixed,single_axis --vary tilt_deg=12.5",
    "compare vecino --system m_si --vary tilt_deg=10,30",
]


@pytest.fixture(autouse=True)
def portuguese_is_the_pseudo_language(monkeypatch):
    real = jobs.settings.language_of
    monkeypatch.setattr(jobs.settings, "language_of", lambda tag: PSEUDO if tag == "pt" else real(tag))


def english_in(texts, names=()):
    """Each word, with the first text that has it."""
    found, without_names = {}, remover((*UNTRANSLATED, *names))
    for text in dict.fromkeys(texts):
        for word in plain_words(without_names(text)):
            if word not in KEYS_AND_COLUMNS:
                found.setdefault(word, text[:200])
    return found


def pages(tilthouse, language, topic=None):
    """The passages of each page."""
    out = tilthouse.folder.parent / language
    tilthouse("report", "--lang", language, "--out", out, *(("--topic", topic) if topic else ()))
    return {path.relative_to(out): passages(path) for path in sorted(out.rglob("*.html"))}


def printed(tilthouse, command, language):
    outcome = tilthouse(*command.split(), "--lang", language, code=int("isla" in command))
    return outcome.out + outcome.err


def differing_numbers(tilthouse, topic=None):
    """The passages whose numbers differ, and how many numbers were compared."""
    english, spanish = pages(tilthouse, "en", topic), pages(tilthouse, "es", topic)
    assert english.keys() == spanish.keys()
    without_log = remover(row["message"] for row in tilthouse.rows("from job_runs"))  # only English pages repeat it
    differing, count = [], 0
    for page in english:
        for one, other in zip(english[page], spanish[page], strict=True):
            expected = numbers(without_log(one), "en")
            count += expected.total()
            if numbers(other.replace("1,5 es uno y medio", ""), "es") != expected:
                differing.append((str(page), one[:300], other[:300]))
    return differing, count


def test_the_readers_notice_english_and_a_number_with_the_wrong_mark():
    assert english_in([PSEUDO.translations.gettext("Year"), "32 kWh at pueblo", "`tilthouse refresh`"]).keys() == {"at"}
    assert english_in([PSEUDO.translations.gettext("Unmarked")]).keys() == {"Unmarked"}
    assert numbers("1.234,5 y −0,25", "es") == numbers("-0.25 and 1,234.5", "en") == Counter(["1234.5", "-0.25"])
    for mistaken in ("1,234", "1.5", "0.125"):
        assert numbers(mistaken, "es") != numbers(mistaken, "en")


@pytest.mark.parametrize("topic", [None, *TOPICS])
def test_no_english_is_left_on_any_page(troubled, topic):
    drawn = pages(troubled, "pt", topic)
    assert len(drawn) == len(troubled_sites.PLACES) + 2
    assert english_in(text for page in drawn.values() for text in page) == {}


@pytest.mark.parametrize("topic", [None, "water", "disinfection", "pv"])
def test_numbers_on_spanish_pages_equal_the_english(troubled, topic):
    """The sections of the other topics are on the pages without a topic."""
    differing, count = differing_numbers(troubled, topic)
    assert differing == []
    assert count > 1000


def test_the_demos_pages_have_no_english_and_the_same_numbers(demo):
    """It adds what only a fleet has, and the credits of real sources."""
    own = demo.rows("""
        select name from sites union select site from sites union select site_group from sites
        union select dataset from datasets union select file_name from loads
    """)
    names = [shown for row in own if row["name"] for shown in (row["name"], shown_name(row["name"]))]
    names += [f"{name[:length]}…" for name in names for length in range(1, len(name))]  # as a map shortens them
    assert english_in((text for page in pages(demo, "pt").values() for text in page), names) == {}
    assert differing_numbers(demo)[0] == []


def test_no_english_is_left_in_what_stale_results_say(troubled):
    troubled.set(troubled_sites.SETTINGS + "[radiation]\nalbedo = 0.3\n")
    troubled("site", "set", "sierra", "--albedo", "0.5", "--no-refresh")
    assert "Está desactualizado con respecto a la configuración" in str(pages(troubled, "es", "disinfection"))
    said = [text for page in pages(troubled, "pt", "disinfection").values() for text in page]
    said += [printed(troubled, f"site show {site}", "pt") for site in ("sierra", "caleta")]
    assert english_in(text.replace(str(troubled.folder), "") for text in said) == {}


@pytest.mark.parametrize("command", ANSWERS)
def test_a_printed_answer_has_no_english_and_the_same_numbers(troubled, command):
    names = (*OF_COMPARE, "least_cost") if command.startswith("compare") else ()
    assert english_in(printed(troubled, command, "pt").splitlines(), names) == {}
    english, spanish = (printed(troubled, command, language) for language in ("en", "es"))
    assert numbers(spanish, "es") == numbers(english, "en") != Counter()


@pytest.mark.parametrize(("site", "table"), [("caleta", troubled_sites.uv_alone), ("mina", troubled_sites.forty_days)])
def test_no_english_is_left_in_the_answer_of_ingest(troubled, site, table):
    outcome = troubled.load(table(), "--site", site, "--dataset", "nuevos", "--lang", "pt", name="datos.csv")
    assert site in outcome.out
    assert english_in((outcome.out + outcome.err).splitlines(), ["nuevos"]) == {}
