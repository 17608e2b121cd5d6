"""A site's time zone, and a tariff's file, through the commands."""

import pytest

from jobs.demo import station_file
from jobs.sites.facts import parse_timezone
from warehouse.errors import TilthouseError

SETTINGS = """
[tariffs.grid]
file = "prices.csv"
[systems.roof]
rated_kwp = 5
tariff = "grid"
"""


@pytest.mark.parametrize(
    ("given", "stored"),
    [
        ("america/bogota", "America/Bogota"),
        ("-4", "UTC-04:00"),
        ("5,5", "UTC+05:30"),
        ("GMT-3", "UTC-03:00"),
        ("default", None),
    ],
)
def test_a_time_zone_has_one_spelling(given, stored):
    assert parse_timezone(given) == stored


@pytest.mark.parametrize("given", ["solar", "Santiago", "40", ""])
def test_what_is_no_civil_time_is_refused(given):
    with pytest.raises(TilthouseError, match="not a civil time zone"):
        parse_timezone(given)


@pytest.mark.second_tier
@pytest.mark.topics("pv")
def test_results_follow_the_time_zone_and_the_file(tilthouse, tmp_path):
    def write_prices(factor):
        rows = (f"{hour + 1};{factor * (300 if hour >= 16 else 100)}" for hour in range(24))
        (tilthouse.folder / "prices.csv").write_text("\n".join(["Hora;Precio (USD/MWh)", *rows]))

    def roof():
        return tilthouse.row("from pv_yield where system = 'roof' and period = 'year'")

    tilthouse.set(SETTINGS)
    assert "In tariffs.grid, there is no file" in tilthouse("ingest", station_file("miami"), code=1).err
    write_prices(1)
    tilthouse("ingest", station_file("miami"), "--site", "miami")
    by_default = roof()
    assert by_default["currency"] == "USD"
    assert "assumed to be UTC-05:00" in tilthouse("site", "show", "miami").out

    assert "hours from solar time" in tilthouse("site", "set", "miami", "--timezone", "+05:00", "--no-refresh").err
    (table := tmp_path / "sites.csv").write_text("site;lat;lon;Zona horaria\nmiami;25,8;-80,267;America/New_York\n")
    tilthouse("site", "import", table)
    with_summer_time = roof()
    assert not with_summer_time["is_indicative"]
    assert with_summer_time["value"] > 1.05 * by_default["value"]

    write_prices(2)
    assert "stale" in tilthouse("site", "show", "miami").err
    tilthouse("refresh")
    assert roof()["value"] == pytest.approx(2 * with_summer_time["value"])
    assert not tilthouse("backup", backup := tmp_path / "backup.zip").err
    (prices := tilthouse.folder / "prices.csv").unlink()
    assert "put back" not in tilthouse("restore", backup).err
    tilthouse("status", "--check")

    prices = prices.rename(tmp_path / "outside.csv")
    tilthouse.set((tilthouse.folder / "tilthouse.toml").read_text().replace("prices.csv", prices.as_posix()))
    prices.unlink()
    assert f"put back {prices}" in tilthouse("restore", backup).err
