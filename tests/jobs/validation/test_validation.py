"""The papers' figures beside ours, and the figures of docs/validation.md."""

from collections import Counter
from pathlib import Path

import pytest

from jobs.validation import comparison
from tests.support.in_memory import compute, load

PAGE = (Path(__file__).parents[3] / "docs" / "validation.md").read_text(encoding="utf-8")
MODELS = ("isotropic", "temps_coulson", "klucher", "perez")


@pytest.fixture(scope="module")
def findings():
    return comparison.validate()


def verdicts(findings, paper, table):
    return Counter(one.verdict for one in findings if one.paper.startswith(paper) and one.table == table)


def test_what_can_be_reproduced_is(findings):
    assert verdicts(findings, "Gonz", "7") == {"exact": 72}
    assert verdicts(findings, "Gonz", "8") == {"exact": 18}
    ninth = [one for one in findings if one.table == "9"]
    assert [one.verdict for one in ninth if "chile_eq" in one.item] == ["exact"] * 51
    assert [one.item for one in ninth if one.verdict == "differs"] == ["Antofagasta jacobson_jadhav"]
    refitted = {one.item.split()[0] for one in findings if "refitted" in one.quantity and one.verdict != "exact"}
    assert refitted == {f"chile_eq{number}" for number in (17, 18, 22, 23, 24, 25)}
    rio = [one.ours for one in findings if one.paper.startswith("Gomes") and one.table == "2"]
    assert rio == pytest.approx([29.738405, 29.838277, 29.691957], abs=1e-6)


def test_every_table_is_covered_and_every_difference_has_a_reason(findings):
    tables = {"Gonz": "3456789", "Gomes": "2345", "Serrano": "45"}
    assert all(verdicts(findings, paper, table) for paper, numbers in tables.items() for table in numbers)
    assert all(bool(one.reason) == (one.verdict == "differs") for one in findings)
    assert verdicts(findings, "Gonz", "3")["differs"] > 80


def test_the_command_prints_both_numbers_and_touches_no_warehouse(findings, tilthouse, monkeypatch):
    monkeypatch.setattr(comparison, "validate", lambda _: findings)
    assert "No sky gives these" in tilthouse("validate").out
    listed = tilthouse("validate", "--format", "csv").out.splitlines()
    assert (listed[0], len(listed)) == ("paper,table,quantity,item,published,ours,verdict,reason", len(findings) + 1)
    assert not tilthouse.folder.exists()


def test_the_pages_chilean_tilts_are_current(findings):
    yearly = [one for one in findings if one.quantity.startswith("best tilt for UV") and one.item.endswith("year")]
    for title, values in (
        ("Published", [one.published for one in yearly]),
        ("Tilthouse, with the paper's albedo of 0.2", [one.ours for one in yearly]),
    ):
        assert f"| {title} | " + " | ".join(f"{value:.0f}°" for value in values) in PAGE


@pytest.mark.parametrize(
    ("city", "file", "latitude", "longitude"),
    [("Quito", "quito_2017_2018.csv", -0.25, -78.51), ("Cuenca", "2015_2016_dataset.csv", -2.9, -79)],
)
def test_the_pages_ecuadorian_study_is_current(samples, city, file, latitude, longitude):
    optima = {}
    for shift in (None, -30):
        record = load(samples / "user_tables" / file, (latitude, longitude), clock_shift_min=shift)
        results = compute(["broadband orientation"], record)
        rows = results.rows("from broadband(optimum_orientation) where facing = 'free' and period = 'year'")
        optima[shift] = {row["sky_model"]: row for row in rows}
    plane = "{tilt_deg}° towards {azimuth_deg}°, {gain_pct:+.1f} %"
    lines = []
    for model in MODELS:
        right, early = optima[None][model], optima[-30][model]
        width = (
            "any" if right["azimuth_high_deg"] == 360 else "{azimuth_low_deg}° to {azimuth_high_deg}°".format_map(right)
        )
        lines.append(f"| {city} | `{model}` | {plane.format_map(right)} | {width} | {plane.format_map(early)} |")
    assert "\n".join(lines) in PAGE, "\n".join(lines)
