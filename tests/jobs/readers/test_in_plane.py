"""GHI from in-plane irradiance. The figures of real years are those of docs/tilted.md."""

import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from jobs.ingest.planning import plan_load
from jobs.readers import reading
from jobs.readers.files.source import FileError, unpack
from jobs.readers.parse.layout import Options
from jobs.readers.parse.planes import stated_plane
from tests.support.in_memory import compute, load
from tests.support.stations import made_up, pvlib_poa, station
from tiltcore.irradiance.components import complete_irradiance
from tiltcore.stats.ranges import FROM_PLANE_ERRORS
from warehouse.settings import Settings

MANUAL = (Path(__file__).parents[3] / "docs" / "tilted.md").read_text(encoding="utf-8")
_DRAWN = made_up(-33, -70, first="2021-05-01", days=7)
_SPLIT = complete_irradiance(_DRAWN.ghi, np.nan * _DRAWN.dni, np.nan * _DRAWN.dhi, _DRAWN.sun)
WEEK = replace(_DRAWN, dni=_SPLIT.dni, dhi=_SPLIT.dhi)
"""With an average sky's diffuse share, so that any error is the reader's."""
ROOF = "[systems.roof]\nrated_kwp = 5\n"


def table(year, header, tilt_deg=30, azimuth_deg=0):
    poa = pvlib_poa(year, year.sun, tilt_deg, azimuth_deg, "perez")
    return year.frame().iloc[:, :1].assign(**{header: np.round(poa, 1)})


@pytest.fixture
def planned(tmp_path):
    def planned(text, settings="", **options):
        (tmp_path / "plane.csv").write_text(text if isinstance(text, str) else text.to_csv(index=False), "utf-8")
        flags = Options(latitude_deg=-33, longitude_deg=-70, **options)
        contents = reading.read(unpack(tmp_path / "plane.csv")[0], flags)
        return plan_load(contents, flags, Settings.model_validate(tomllib.loads(settings)), None).planned[0].load

    return planned


def pvgis(azimuth="-179", slope="30"):
    poa = table(WEEK, "poa")["poa"]
    times = pd.to_datetime(WEEK.start_s + 1800, unit="s").strftime("%Y%m%d:%H%M")
    rows = pd.DataFrame({"time": times, "G(i)": poa, "T2m": 12}).to_csv(index=False)
    return f"Slope: {slope} deg. (optimum)\nAzimuth: {azimuth} deg.\n{rows}"


def assert_has_the_weeks_ghi(found):
    assert found.rows["ghi_w_m2"].sum() == pytest.approx(WEEK.ghi.sum(), rel=0.02)
    assert (found.dataset.origin, found.dataset.is_from_plane) == ("modelled", True)


@pytest.mark.parametrize(
    ("text", "plane"),
    [
        ("POA 40-South CMP11 [W/m^2]", (40, 180)),
        ("Irradiância inclinada 22,5° nordeste", (22.5, 45)),
        ("gti_tilt30_azimuth170", (30, 170)),
        ("Lat: 33° south ; Tilt: 25° ; facing north-west", (25, 315)),
        ("Slope 20, azimuth -10 (0 = south)", (20, 170)),
        ("POA 30 deg", None),
        ("POA 10° east and west", None),
        ("Tracker, tilt 20 south", None),
    ],
)
def test_stated_planes(text, plane):
    found = stated_plane(text)
    assert (found and found[:2]) == plane


def test_the_plane_may_be_in_a_header_a_title_or_a_providers_lines(planned):
    titled = "Radiación en plano inclinado 30° al norte\n" + table(WEEK, "Radiación (W/m2)").to_csv(index=False)
    for text in (table(WEEK, "POA 30° north (W/m2)"), titled, pvgis()):
        assert_has_the_weeks_ghi(found := planned(text))
        assert "poa_w_m2" not in found.rows.columns


@pytest.mark.parametrize("plane", ["tilt_deg = 30", 'collector = "c"\n[collectors.c]\ntilt_deg = 30\nazimuth_deg = 0'])
def test_the_plane_may_be_the_systems(planned, plane):
    assert_has_the_weeks_ghi(found := planned(table(WEEK, "POA (W/m2)"), ROOF + plane, system="roof"))
    assert found.dataset.system == "roof"
    assert "poa_w_m2" in found.rows.columns


def test_a_providers_plane_is_no_measurement_of_the_system(planned):
    assert_has_the_weeks_ghi(found := planned(pvgis(), ROOF + "tilt_deg = 10", system="roof"))
    assert found.dataset.system is None
    assert "poa_w_m2" not in found.rows.columns


def test_trackers_and_open_planes_give_no_ghi(planned):
    assert "ghi_w_m2" not in planned(pvgis(azimuth="-")).rows.columns
    for settings in (ROOF, ROOF + 'technology = "cpv"'):
        assert "ghi_w_m2" not in planned(table(WEEK, "POA (W/m2)"), settings, system="roof").rows.columns


def test_a_files_own_ghi_is_kept(planned):
    found = planned(table(WEEK, "POA 30° north (W/m2)").assign(GHI=WEEK.ghi))
    assert not found.dataset.is_from_plane
    assert found.rows["ghi_w_m2"].to_list() == pytest.approx(WEEK.ghi)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table(WEEK, "POA 20° east"), "too bright for a fixed plane|turned from the sun"),
        (table(WEEK, "POA 60° south", 60, 180), "turned from the sun"),
        (table(WEEK, "POA tilt 30 azimuth 180"), "could count from north or south"),
        (table(WEEK, "POA 30° north").rename(columns={"start (UTC)": "start"}), "Give --timezone"),
    ],
    ids=range(4),
)
def test_what_could_mislead_is_refused(planned, text, cause):
    with pytest.raises(FileError, match=cause):
        planned(text)


def test_the_answer_is_labelled_and_its_ranges_are_wider():
    year = station("greensboro")
    loads = (
        load(table(year, "POA 30° south", 30, 180), year.place, site="plane"),
        load(year.frame().iloc[:, :2], year.place, site="ghi"),
    )
    results = compute(["broadband orientation", "ranges"], *loads)
    assert (
        results.value("select light_source from result_inputs where site = 'plane' and band = 'broadband'")
        == "in_plane"
    )
    query = "select list(high - low order by site) as widths from result_ranges group by quantity, band, name"
    widths = [row["widths"] for row in results.rows(query)]
    assert widths
    assert all(of_plane > of_ghi for of_ghi, of_plane in widths)


def test_pvgiss_default_download_gives_pvgiss_optimum(samples, tilthouse):
    (path,) = samples.glob("pvgis_series/Timeseries_28*")
    tilthouse.topics = ["orientation"]
    assert "GHI modelled from a tilted plane" in tilthouse("ingest", path).out
    assert tilthouse.value("select tilt_deg from site_summary") == pytest.approx(26, abs=1)


def test_measured_planes_give_the_measured_ghi(samples):
    weather = pd.read_csv(samples / "validation/abq_2020_weather.csv")
    poa = pd.read_csv(samples / "validation/abq_2020_poa_tmod_pdc.csv")["gpoa"]
    graz = pd.read_csv(samples / "validation/graz_2017_10min.csv.gz")
    records = {
        "Albuquerque, 35° south": (weather.iloc[:, 0], "end", poa, weather["ghi"], (35.05, -106.54, 1600)),
        "Graz, 30° south": (graz["timestamps_UTC"], "start", graz["rd_gti"], graz["rd_ghi"], (47.0472, 15.4364, 344)),
    }
    for name, (times, label, poa, ghi, place) in records.items():
        frame = pd.DataFrame({"time": pd.to_datetime(times, utc=True), f"POA {name} (W/m2)": poa})
        found = load(frame, place, label=label).load.rows["ghi_w_m2"].to_numpy()
        errors = (found - ghi)[ghi > 10].dropna()
        mean = ghi[errors.index].mean()
        figures = f"{100 * errors.mean() / mean:+.1f} % | {100 * np.sqrt((errors**2).mean()) / mean:.0f} %"
        assert f"| {name} | {figures.replace('-', '−')} |" in MANUAL


@pytest.mark.second_tier
def test_real_years_keep_within_the_errors_that_the_ranges_allow():
    errors = []
    for year in map(station, ("greensboro", "sand_point", "miami")):
        planes = {"30° south": (30, 180), "60° south": (60, 180), "20° west": (20, 270)}
        loads = [load(table(year, f"POA {name}", *at), year.place, site=f"p{at[0]}") for name, at in planes.items()]
        results = compute(["ranges", "treatment"], load(year.frame(), year.place, site="known"), *loads)
        query = "select list(value order by site) from result_ranges where quantity = ?"
        for quantity in ("tilt_deg", "irradiation_wh_m2_day", "collector_area_m2"):
            known, *found = results.value(f"{query} and (band = 'broadband' or name is not null)", quantity)
            errors.append(np.abs(np.array(found) - known) * (1 if quantity == "tilt_deg" else 100 / known))
    means = np.reshape(errors, (3, 3, 3)).mean(axis=(0, 2))
    assert (means < FROM_PLANE_ERRORS[:3]).all()
    assert "{:.1f}° in the best tilt, {:.1f} % in its irradiation and {:.1f} % in".format(*means) in MANUAL


def test_pvgiss_reflected_part_gives_its_ghi(samples):
    """At 09:10 it has 0.16 W/m² from the ground, of which a plane at 30° sees 6.7 %, and 5.76 from the sky."""
    (path,) = samples.glob("pvgis_series/*30deg*")
    row = load(path).load.rows.row(9, named=True)
    assert row["ghi_w_m2"] == pytest.approx(0.16 / 0.067 / 0.2, abs=0.1)
    assert row["dhi_w_m2"] == pytest.approx(5.76, rel=0.1)


@pytest.mark.parametrize("is_running", [False, True])
def test_a_west_wall_that_brightens_all_day_is_told_from_a_running_total(planned, is_running):
    poa = np.array([[0, 5, 40, 90, 150, 520, 560, 0]]) * np.linspace(0.9, 1, 7)[:, None]
    given = poa.cumsum(axis=1) if is_running else poa
    times = pd.date_range("2021-01-10 03:00", periods=poa.size, freq="3h")
    frame = pd.DataFrame({"time": times, "POA (W/m2)": given.ravel()})
    found = planned(frame, ROOF, system="roof", zone=-5 * 3600, label="end").rows["poa_w_m2"]
    np.testing.assert_allclose(found, poa.ravel(), atol=1e-6)
