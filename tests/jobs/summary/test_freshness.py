"""No command that reads gives an old answer without saying so."""

import pyarrow.parquet as pq
import pytest

OTHER_ALBEDO = "[radiation]\nalbedo = 0.9"
PLANT_AT_MIAMI = '[plants.factory]\ndemand_m3_day = 5\nsites = ["miami"]'
REMEDY = "`tilthouse refresh`"


def pages_with(tilthouse, words):
    pages = (tilthouse.folder / "reports").rglob("*.html")
    return sorted(page.stem for page in pages if words in page.read_text(encoding="utf-8"))


def pages_with_a_notice(tilthouse):
    return pages_with(tilthouse, "<code>tilthouse refresh</code>")


def exported(tilthouse, *flags):
    path = tilthouse.folder.parent / "summary.parquet"
    notes = tilthouse("export", path, *flags).err
    return notes, {row["site"]: row for row in pq.read_table(path).to_pylist()}


def test_an_edit_is_told_by_each_command_for_the_sites_that_it_outdates(stations):
    stations.set(PLANT_AT_MIAMI)
    assert REMEDY in stations("site", "show", "miami").err
    assert "stale" not in stations("site", "show", "greensboro").err
    assert f"out of date for miami; run {REMEDY}" in stations("site", "list").err
    assert f"out of date for miami; run {REMEDY}" in stations("status", "--check", code=1).out
    for flags in (("--table", "site_summary"), ("--query", "select site, is_stale, stale_reason from site_summary")):
        notes, rows = exported(stations, *flags)
        assert f"out of date for miami; run {REMEDY}" in notes
        assert [site for site, row in rows.items() if row["is_stale"]] == ["miami"]
        assert REMEDY in rows["miami"]["stale_reason"]
        assert rows["greensboro"]["stale_reason"] is None


def test_the_notice_leaves_the_pages_when_the_edit_is_undone(stations):
    stations.set(PLANT_AT_MIAMI)
    assert REMEDY in stations("report").err
    assert pages_with_a_notice(stations) == ["index", "miami"]
    stations.set("")
    undone = stations("report")
    assert (undone.err, pages_with_a_notice(stations)) == ("", [])
    assert "Drew 2 pages" in undone.out


@pytest.mark.topics
@pytest.mark.one_writer
def test_a_refresh_brings_the_new_answer_and_ends_the_notices(stations):
    for site in ("miami", "sand_point"):
        stations("site", "remove", site, "--no-refresh")
    stations.set(OTHER_ALBEDO)
    old = stations("site", "show", "greensboro")
    assert "32°, facing south" in old.out
    assert "These results are stale" in old.err
    stations("report")
    assert pages_with_a_notice(stations) == ["greensboro", "index"]

    stations("refresh")
    tilt_deg = stations.value("select tilt_deg from site_summary")
    assert tilt_deg > 40
    new = stations("site", "show", "greensboro")
    assert f"{tilt_deg}°, facing south" in new.out
    assert (new.err, stations("report").err, pages_with_a_notice(stations)) == ("", "", [])
    assert pages_with(stations, f"{tilt_deg}°, facing south") == ["greensboro"]
    notes, rows = exported(stations, "--table", "site_summary")
    assert (notes, rows["greensboro"]["is_stale"]) == ("", False)


def test_invalid_settings_stop_no_reader_but_are_named(stations, tmp_path):
    stations.set("[radiation]\nalbedoo = 0.9")
    for command in (
        ("site", "show", "miami"),
        ("site", "list"),
        ("report", "--site", "miami"),
        ("export", tmp_path / "out", "--table", "sites"),
    ):
        outcome = stations(*command)
        assert outcome.out
        assert "cannot be checked" in outcome.err
        assert "no setting radiation.albedoo" in outcome.err
    assert pages_with(stations, "cannot be checked") == ["index", "miami"]
    status = stations("status", code=1)  # its jobs are declared in the settings
    assert "cannot be checked" in status.out
    assert "no setting radiation.albedoo" in status.err
