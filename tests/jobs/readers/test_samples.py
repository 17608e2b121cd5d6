"""The real provider files that $TILTHOUSE_SAMPLES names, against the check values of their MANIFEST.tsv."""

import csv
import hashlib
import os
import re
from pathlib import Path

import polars as pl
import pytest

from jobs.readers.files.source import FileError
from tests.support.in_memory import compute, load
from tiltcore.quality import clock
from warehouse.frames import floats, seconds

pytestmark = [pytest.mark.one_writer, pytest.mark.topics()]
ORIENTATION = ["broadband orientation"]


def manifest():
    if not os.environ.get("TILTHOUSE_SAMPLES"):
        return [pytest.param(None, id="no samples")]
    with (Path(os.environ["TILTHOUSE_SAMPLES"]) / "MANIFEST.tsv").open(encoding="utf-8") as file:
        return [pytest.param(row, id=row["file"]) for row in csv.DictReader(file, delimiter="\t")]


REFUSED = {
    "VILA MILITAR": "commas both between columns and as decimal marks",
    "UVB_2015": "may be erythemal UV",
    "excel.csv": "No column holds a variable.*Temperatura máxima",
    "header.csv": "no rows of data",
    "smarts295": "not a format that Tilthouse knows|No column holds",
}
# Where the manifest counts the file's lines, and these are not one interval each.
INTERVALS = {"POWER_Point_Monthly_2015": 132, "UVA_2015": 52_560}
# The files that do not say where they are.
NEED_COORDINATES = r"sedema|midc|measured_poa|sunshine_|Bogota|descarga|Greenwich|toa5|user_tables"


def energy(column, clipped=False):
    values = pl.col(column).clip(0) if clipped else pl.col(column)
    return (values * pl.col("duration_s") / 3600).sum()


def mean(column, factor=1):
    return pl.col(column).mean() * factor


# The manifest's words for a value, and the same from the rows. Its sums of measured GHI leave out negative values.
MEASURES = {
    r"GHI valid=(\d+)": pl.col("ghi_w_m2").count(),
    r"GHI missing=(\d+)": pl.col("ghi_w_m2").null_count(),
    r"sum GHI=([\d.]+) kWh": energy("ghi_w_m2", clipped=True) / 1000,
    r"(?<!/)\bGHI=(\d+) Wh": energy("ghi_w_m2", clipped=True),
    r"sum ghi=([\d.]+) Wh": energy("ghi_w_m2"),
    r"sum ghi_clear=([\d.]+)": energy("ghi_clear_w_m2"),
    r"integral Global (?:Horizontal|CMP22.*?)=([\d.]+)": energy("ghi_w_m2", clipped=True),
    r"integral UV-A=([\d.]+)": energy("uva_w_m2", clipped=True),
    r"(?:; DNI|sum dni)=(\d+\.\d)": energy("dni_w_m2") / 1000,
    r"; DNI=(\d+);": energy("dni_w_m2", clipped=True),
    r"; DHI=([\d.]+)": energy("dhi_w_m2") / 1000,
    r"; UVA=([\d.]+) Wh": energy("uva_w_m2", clipped=True),
    r"UVA/GHI=([\d.]+) \(n": energy("uva_w_m2") / energy("ghi_w_m2"),
    r"all-station mean=([\d.]+)": mean("uva_w_m2", 0.1),
    r"; valid=(\d+)": pl.col("uva_w_m2").count(),
    r"diffuse/global=([\d.]+)": energy("dhi_w_m2") / energy("ghi_w_m2"),
    r"mean GHI=([\d.]+) W": mean("ghi_w_m2"),
    r"mean GHI=([\d.]+) kWh": mean("ghi_w_m2", 0.024),
    r"Solar_irrad_Avg mean=([\d.]+)": mean("ghi_w_m2"),
    r"pairs=(\d+)": (pl.col("ghi_w_m2") + pl.col("sunshine_h")).count(),
    r"mean H=([\d.]+)": mean("ghi_w_m2", 0.0864),
    r"mean INSOLACAO.*?=([\d.]+)": mean("sunshine_h"),
    r"mean (?:Total_)?AOD_500nm\S*?=([\d.]+)": mean("aod500"),
    r"mean 440-870_Angstrom_Exponent=([\d.]+)": mean("angstrom_exponent"),
    r"mean Single_Scattering_Albedo.*?=([\d.]+)": mean("ssa"),
    r"mean Coincident_AOD440nm=([\d.]+)": (pl.col("aod500") * (500 / 440) ** pl.col("angstrom_exponent")).mean(),
    r"(?:mean Valor|months=182; mean)=([\d.]+)": mean("temp_air_c"),
    r"Las Flores=([\d.]+) kWh": pl.col("ghi_w_m2").filter(site="las_flores").mean() * 0.024,
    r"Las Flores=([\d.]+) h": (pl.col("sunshine_h") / pl.col("duration_s")).filter(site="las_flores").mean() * 86_400,
    r"stations=(\d+)": pl.len() / 12,
}


def assert_as_released(name, rows):
    """The table has a digest of each column that release 8cdf994 gave. A later one may give more columns."""
    with Path(__file__).with_name("released_rows.tsv").open(encoding="utf-8") as file:
        (released,) = (row for row in csv.DictReader(file, delimiter="\t") if row["file"] == name)
    for column, digest in zip(released["columns"].split(";"), released["digests"].split(";"), strict=True):
        text = rows.select(column).write_csv(float_precision=4)
        assert hashlib.sha256(text.encode()).hexdigest()[:8] == digest, column


@pytest.mark.parametrize("entry", manifest())
def test_loads_and_matches_its_check_values_or_is_refused(samples, read, entry):
    name, checks = entry["file"], entry["checks"]
    at = (float(entry["lat"] or 3.5), float(entry["lon"] or -76.4)) if re.search(NEED_COORDINATES, name) else None
    if reason := next((reason for part, reason in REFUSED.items() if part in name), None):
        with pytest.raises(FileError, match=reason):
            read(samples / name, at=(19.4, -99.1))
        return
    planned = read(samples / name, at=at).planned
    rows = pl.concat([one.series.rows.with_columns(site=pl.lit(one.site.site)) for one in planned], how="diagonal")

    assert_as_released(name, rows)

    compared = 0
    if stated := re.match(r"rows=(\d+)", checks):
        assert rows.height == next((count for part, count in INTERVALS.items() if part in name), int(stated[1]))
        compared += 1
    for pattern, measure in MEASURES.items():
        if stated := re.search(pattern, checks):
            last_digit = 10 ** -len(stated[1].partition(".")[2])
            assert rows.select(measure).item() == pytest.approx(float(stated[1]), abs=0.51 * last_digit), pattern
            compared += 1
    assert compared
    if stated := re.search(r"mean ANN GHI=([\d.]+)", checks):  # POWER's yearly means are of rounded months
        assert rows.select(energy("ghi_w_m2") / pl.col("duration_s").sum() * 86.4).item() == pytest.approx(
            float(stated[1]), rel=0.001
        )
    if "in-plane" in entry["quirks"] or "poa_" in checks:
        # Only PVGIS states its plane, and its JSON is of a tracker.
        assert ("ghi_w_m2" in rows.columns) == (name.startswith("pvgis") and name.endswith(".csv"))
    if re.fullmatch(r"-?[\d.]+", entry["lat"]):
        place = planned[0].site.latitude_deg, planned[0].site.longitude_deg
        assert place == pytest.approx((float(entry["lat"]), float(entry["lon"])), abs=0.01)
    if "day/night fit" in checks and not re.search("polar|BRA_RJ", name):
        series = (floats(rows, column) for column in ("duration_s", "ghi_w_m2", "dni_w_m2", "dhi_w_m2"))
        assert (
            abs(clock.prevailing_s(clock.daily_offsets(seconds(rows["start_utc"]), *series, planned[0].site.location)))
            < 300
        )


@pytest.mark.parametrize(
    ("file", "tilt_deg", "irradiation"), [("DHTMY_E_7IH2CL.csv", 27, 5788), ("DHTMY_E_17WEZY.csv", 14, 5665)]
)
def test_explorador_solars_optima(samples, file, tilt_deg, irradiation):
    results = compute(ORIENTATION, load(samples / "explorador_solar" / file))
    best = results.row("from broadband(optimum_tilt) join datasets using (site, dataset) where period = 'year'")
    assert (best["sky_model"], best["azimuth_deg"], best["clock_shift_min"], best["includes_horizon"]) == (
        "perez",
        0,
        0,
        True,
    )
    assert best["tilt_deg"] == pytest.approx(tilt_deg, abs=1)
    assert best["irradiation_wh_m2_day"] == pytest.approx(irradiation, rel=0.007)


def test_rios_epw_is_caught_half_an_hour_off(samples):
    results = compute(["data_quality"], *map(load, (samples / "epw").iterdir()))
    assert "its clock is off" in results.warnings()
    shifts = results.rows("select clock_shift_min from datasets order by site")
    assert [row["clock_shift_min"] for row in shifts] == [0, pytest.approx(-30, abs=2)]


def test_cuencas_diffuse_is_not_believed(samples):
    results = compute(["broadband"], load(samples / "user_tables" / "2015_2016_dataset.csv", (-2.9, -79)))
    summary = results.row("from site_summary")
    assert (summary["modelled_split_pct"], summary["ghi_wh_m2_day"]) == pytest.approx((100, 4233), rel=0.002)


def test_quitos_sunny_mornings_are_kept(samples):
    results = compute(ORIENTATION, load(samples / "user_tables" / "quito_2017_2018.csv", (-0.25, -78.51)))
    summary = results.row("from site_summary join datasets using (site, dataset)")
    assert summary["clock_shift_min"] == 0
    assert (summary["free_tilt_deg"], summary["free_azimuth_deg"]) == (
        pytest.approx(14, abs=2),
        pytest.approx(90, abs=10),
    )


def test_total_optical_depth_in_a_zip_is_passed_over(samples, tilthouse):
    assert (
        "total optical depth"
        in tilthouse("ingest", samples / "aeronet_aod" / "20170101_20171231_Sao_Paulo.zip", "--no-refresh").err
    )
    assert tilthouse.value("select avg(aod500) from aerosol") == pytest.approx(0.1978, abs=5e-5)
