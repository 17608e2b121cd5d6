"""UV: its amount, its split, and its optima, against measurements and the reference calculation."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pvlib
import pytest

from tests.support.in_memory import compute, load, loads_of, station_load
from tests.support.stations import made_up, station
from tiltcore import uv
from tiltcore.clearsky.tabulated import Atmosphere, clear_sky
from tiltcore.location import Location
from warehouse.literature import table_path

pytestmark = [pytest.mark.one_writer, pytest.mark.topics()]
UV_ORIENTATION = ["uv orientation"]
CITIES = ("arica", "antofagasta", "santiago", "concepcion", "temuco", "puerto_montt")
REFERENCE_TILTS = [10, 14, 18, 21, 22, 25]
GREENSBORO = station("greensboro")
UV_YEAR = "from optimum_tilt where band = 'uv' and period = 'year'"


def of_cities(results, query):
    found = {row["site"]: row for row in results.rows(query)}
    return [found[city] for city in CITIES]


def spectra(zenith_deg, altitude_m, aod500, day=93):
    airmass = pvlib.atmosphere.get_relative_airmass(zenith_deg)
    pressure = pvlib.atmosphere.alt2pres(altitude_m)
    found = pvlib.spectrum.spectrl2(zenith_deg, zenith_deg, 0, 0.2, pressure, airmass, 1.5, 0.3, aod500, day, alpha=1.3)

    def total(name, up_to_nm=4000):
        band = found["wavelength"] <= up_to_nm
        return np.trapezoid(found[name][band], found["wavelength"][band], axis=0)

    return total


def test_the_table_follows_spectrl2():
    sun = GREENSBORO.sun
    sun = sun[(sun.zenith_deg < 85) & (sun.lit_fraction > 0.999) & (GREENSBORO.solar_time.day_of_year % 30 == 3)]
    clear = clear_sky(sun, np.zeros(len(sun.zenith_deg), int), [Atmosphere(2500, 0.3, 1.3, 0.945, 300, 1.5, 0.2)])
    total = spectra(sun.zenith_deg, 2500, 0.3)
    expected = total("dhi", 400) + total("dni", 400) * sun.cos_zenith
    np.testing.assert_allclose(clear.uv, expected * sun.dni_extra / pvlib.irradiance.get_extra_radiation(93), rtol=0.01)
    np.testing.assert_allclose(clear.uv_diffuse_share, total("dhi", 400) / expected, atol=0.003)


def test_the_extraterrestrial_share_is_g173s():
    spectrum = pvlib.spectrum.get_reference_spectra()["extraterrestrial"].loc[:400]
    assert np.trapezoid(spectrum, spectrum.index) / 1366.1 == pytest.approx(uv.EXTRATERRESTRIAL_SHARE, abs=5e-5)


def test_walds_shares_in_sql(station_tables):
    shares = [station_tables.value("select uv_from_ghi(100, ?)", clearness) for clearness in (0.05, 0.8)]
    assert [share["uva"] + share["uvb"] for share in shares] == pytest.approx([7.15, 5.68], abs=0.005)


def test_chile_with_a_fixed_diffuse_fraction_gives_the_reference():
    results = compute(
        UV_ORIENTATION, *loads_of(table_path("chile_uv")), settings="[uv]\ndiffuse_fraction = 0.6\nalbedo = 0.2"
    )
    rows = of_cities(results, UV_YEAR)
    assert [row["tilt_deg"] for row in rows] == pytest.approx(REFERENCE_TILTS, abs=1)
    # The reference has the daily profile of Collares-Pereira and Rabl.
    assert [row["gain_pct"] for row in rows] == pytest.approx([0.94, 1.69, 3.11, 4.14, 4.77, 6.16], abs=0.4)
    gains = "from adjustment_gain where (sky_model, facing, schedule) = ('isotropic', 'equator', 'latitude')"
    expected = [0.37, 0.68, 1.04, 1.65, 2.08, 3.69]
    assert [row["gain_pct"] for row in of_cities(results, gains)] == pytest.approx(expected, abs=0.4)
    assert "fixed" in results.value("select indicative_reason from result_inputs where site = 'arica'")


def test_chile_by_default_is_near_the_reference_and_keeps_its_totals(demo_tables):
    assert [row["tilt_deg"] for row in of_cities(demo_tables, UV_YEAR)] == pytest.approx(REFERENCE_TILTS, abs=6)
    january = demo_tables.row("from resource_monthly where site = 'arica' and period = 'jan'")
    assert (january["uv_wh_m2_day"], january["uv_source"]) == (pytest.approx(436.13), "supplied")
    assert january["ghi_wh_m2_day"] is None
    # TUV-x gives UV-B 3.2 % of UV under a sun overhead, and 2.0 % at a zenith of 50°.
    assert 0.02 < january["uvb_wh_m2_day"] / january["uv_wh_m2_day"] < 0.032


def test_a_clear_year_at_almeria_is_as_navntoft_measured():
    year = replace(made_up(37.1, -2.4), location=Location(37.1, -2.4, 500))
    sun = year.sun
    total = spectra(np.minimum(sun.zenith_deg, 89.9), 500, 0.1, year.solar_time.day_of_year.to_numpy())
    dni, dhi = total("dni") * sun.lit_fraction, total("dhi") * sun.lit_fraction
    clear = replace(year, ghi=dhi + dni * sun.cos_zenith.clip(0), dni=dni, dhi=dhi)
    results = compute(UV_ORIENTATION, load(clear.frame(), year.place, altitude_m=500))
    query = """
        select period, max(irradiation_wh_m2_day) filter (tilt_deg = 37)
            / max(irradiation_wh_m2_day) filter (tilt_deg = 0) as ratio
        from tilted_irradiation where band = 'uv' and azimuth_deg = 180 group by period
    """
    ratios = {row["period"]: row["ratio"] for row in results.rows(query)}
    assert 1.02 <= ratios["year"] <= 1.06
    assert ratios["jun"] < 1
    assert 1.20 <= ratios["dec"] <= 1.35


@pytest.mark.parametrize("given", ["GHI (W/m2)", "UV (W/m2)"])
@pytest.mark.parametrize("sky_model", uv.SKY_MODELS)
def test_an_overcast_hour_gains_nothing_from_tilt(given, sky_model):
    days = made_up(45, 0, days=9, cloudiness=0)
    irradiance = 0.15 * days.ghi * (0.06 if given.startswith("UV") else 1)
    results = compute(["uv"], load(days.frame().iloc[:, :1].assign(**{given: irradiance}), days.place, site="s"))
    for tilt_deg in (10, 45):
        hours = results.rows(
            "from plane_series('s', ?, 180, ?, waveband := 'uv') where ghi_w_m2 > 0", tilt_deg, sky_model
        )
        assert len(hours) > 60
        assert all(hour["poa_w_m2"] < 1.002 * hour["ghi_w_m2"] for hour in hours)


def test_uv_has_its_own_split_and_the_engine_agrees_with_sql(stations):
    share = "select sum(dhi_w_m2) / sum(ghi_w_m2) from plane_series('greensboro', 0, 0, waveband := ?)"
    assert stations.value(share, "uv") > stations.value(share, "broadband") + 0.15
    best = stations.rows(
        "from optimum_orientation where (site, band, facing, period) = ('greensboro', 'uv', 'free', 'dec') "
        "order by sky_model"
    )
    assert [row["sky_model"] for row in best] == ["hay_davies", "isotropic"]
    assert best[0]["irradiation_wh_m2_day"] > best[1]["irradiation_wh_m2_day"]
    for row in best:
        query = "from plane_irradiation('greensboro', ?, ?, ?, waveband := 'uv') where period = 'dec'"
        plane = stations.row(query, row["tilt_deg"], row["azimuth_deg"], row["sky_model"])
        assert plane["irradiation_wh_m2_day"] == pytest.approx(row["irradiation_wh_m2_day"], rel=3e-4)
    assert (
        "sky models for UV"
        in stations("query", "from plane_series('miami', 9, 9, 'perez', waveband := 'uv')", code=1).err
    )


def uv_alone(shares, rule):
    """Shares of Greensboro's GHI, as means over a pandas frequency."""
    ghi = pd.Series(GREENSBORO.ghi, pd.date_range("2021", periods=8760, freq="h")).resample(rule).mean()
    frame = pd.DataFrame({f"{name} (W/m2)": share * ghi for name, share in shares.items()})
    return frame.rename_axis("date").reset_index()


@pytest.mark.parametrize(
    ("columns", "source", "factor"),
    [
        ({"UV": 0.05}, "supplied", 0.05),
        ({"UVA": 0.05, "UVB": 0.002}, "supplied", 0.052),
        ({"UVA": 0.05}, "scaled_uva", 0.05 * 1.023),
    ],
)
@pytest.mark.parametrize("rule", ["h", "D", "MS"])
def test_supplied_uv_at_any_step_without_ghi(columns, source, factor, rule):
    results = compute(["broadband orientation", *UV_ORIENTATION], load(uv_alone(columns, rule), GREENSBORO.place))
    summary = results.row("from site_summary")
    assert (summary["uv_source"], summary["tilt_deg"]) == (source, None)
    assert summary["uv_wh_m2_day"] == pytest.approx(factor * GREENSBORO.ghi.sum() / 365, rel=0.003)
    assert 12 <= summary["uv_tilt_deg"] <= 25
    assert "of UV a day" in results.answers()


@pytest.mark.parametrize("rule", ["h", "D", "MS"])
def test_a_fixed_diffuse_fraction_holds_for_each_hour_whatever_the_step(rule):
    given = load(uv_alone({"UV": 0.05}, rule), GREENSBORO.place, site="s")
    results = compute(["uv"], given, settings="[uv]\ndiffuse_fraction = 0.6")
    fractions = results.value(
        "select list(dhi_w_m2 / ghi_w_m2) from plane_series('s', 0, 0, waveband := 'uv') where ghi_w_m2 > 5"
    )
    assert len(fractions) > 3000
    np.testing.assert_allclose(fractions, 0.6, rtol=1e-5)


def test_uv_without_ghi_gets_an_answer_in_the_terminal(tilthouse):
    assert "of UV a day" in tilthouse.load(uv_alone({"UVA": 0.05}, "MS"), *GREENSBORO.flags).out


@pytest.mark.parametrize("dataset", ["table_subdaily", "uv_sensor"])
def test_a_month_of_measured_uv_calibrates_the_year(tilthouse, dataset):
    frame = GREENSBORO.frame()
    modelled = compute(["uv"], load(frame, GREENSBORO.place, site="s"))
    months = "from resource_monthly where dataset = 'table_subdaily' and period = ?"
    before = modelled.row(months, "oct")
    june = modelled.rows("from plane_series('s', 0, 0, waveband := 'uv') where month(date) = 6")
    measured = pd.DataFrame(
        {"start (UTC)": [row["start_utc"] for row in june], "UV (W/m2)": [0.8 * row["ghi_w_m2"] for row in june]}
    )
    tilthouse.load(frame, *GREENSBORO.flags, "--site", "s", "--no-refresh")
    tilthouse.load(measured, "--site", "s", "--dataset", dataset, name="uv.csv")
    after = tilthouse.row(months, "oct")
    assert (before["uv_source"], after["uv_source"]) == ("modelled", "calibrated")
    assert after["uv_wh_m2_day"] == pytest.approx(0.8 * before["uv_wh_m2_day"], rel=0.002)
    assert tilthouse.row(months, "jun")["uv_source"] == ("supplied" if dataset == "table_subdaily" else "calibrated")


def test_a_uv_albedo_changes_uv_alone():
    def on_a_wall(settings):
        results = compute(["broadband orientation", *UV_ORIENTATION], station_load("miami"), settings=settings)
        query = """
            select irradiation_wh_m2_day from tilted_irradiation
            where (band, period, tilt_deg, azimuth_deg) = (?, 'year', 90, 0)
        """
        return [results.value(query, band) for band in ("broadband", "uv")]

    before = on_a_wall("[uv]\ndiffuse_fraction = 1\nalbedo = 0.2")
    after = on_a_wall("[uv]\ndiffuse_fraction = 1")
    assert after == pytest.approx([before[0], before[1] * 1.05 / 1.2], rel=0.002)


def test_the_sites_aerosol_makes_uv_more_diffuse_and_is_labelled(station_tables):
    def under(haze):
        greensboro = station_load("greensboro")
        return compute(UV_ORIENTATION, greensboro, load(haze, GREENSBORO.place, site="greensboro", dataset="haze"))

    before = station_tables.value("select uv_gain_pct from site_summary where site = 'greensboro'")
    days = ["2020-01-05", "2020-01-06", "2020-01-07", "2020-02-01", "2020-03-05", "2020-03-06", "2020-03-07"]
    haze = pd.DataFrame(
        {"date": days, "AOD500": [0.5] * 3 + [3] + [0.7] * 3, "Angstrom exponent": 1, "Total ozone (DU)": 280}
    )
    results = under(haze)
    atmosphere = {
        row["period"]: row
        for row in results.rows("from atmosphere_monthly where (site, dataset) = ('greensboro', 'tmy3_subdaily')")
    }
    assert (atmosphere["jan"]["angstrom_beta"], atmosphere["jan"]["aod_source"], atmosphere["jan"]["water_source"]) == (
        0.25,
        "haze",
        "assumed",
    )
    assert (atmosphere["feb"]["aod500"], atmosphere["feb"]["aod_source"]) == (pytest.approx(0.6), "interpolated")
    assert 0 < atmosphere["jan"]["cloudiness_pct"] < 100
    after = results.row("from site_summary where site = 'greensboro'")
    assert after["uv_gain_pct"] < 0.7 * before
    assert after["is_uv_indicative"]
    whole_year = pd.DataFrame({"date": pd.date_range("2021", periods=365), "AOD500": 0.2, "Total ozone (DU)": 280})
    results = under(pd.concat([haze.astype({"date": "datetime64[us]"}), whole_year]))
    assert not results.value("select is_uv_indicative from site_summary where site = 'greensboro'")


def test_rejected_uv_does_not_calibrate():
    def factor(uv_w_m2):
        results = compute(["uv"], load(GREENSBORO.frame().assign(**{"UV (W/m2)": uv_w_m2}), GREENSBORO.place))
        return results.value("select calibration_factor from result_inputs where band = 'uv'")

    clean = np.where(np.arange(8760) < 90 * 24, 0.05 * GREENSBORO.ghi, np.nan)
    faulty = clean.copy()
    faulty[12:200:24], faulty[40 * 24 : 54 * 24] = 500, 25
    expected = factor(clean)
    assert expected > 0
    assert factor(faulty) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(("late_share", "has_warning"), [(0.05, False), (0.005, True), (0.11, True)])
def test_uv_that_contradicts_the_ghi_gets_a_warning(late_share, has_warning):
    uv_w_m2 = np.where(np.arange(8760) < 181 * 24, 0.05, late_share) * GREENSBORO.ghi
    frame = GREENSBORO.frame().assign(**{"UV (W/m2)": uv_w_m2})
    printed = compute(["broadband orientation", *UV_ORIENTATION], load(frame, GREENSBORO.place)).answers()
    assert ("check its sensor" in printed) == has_warning


def daily_uva(tilthouse, paths, uv_headers, *flags):
    """Each whole day's UV-A as supplied, and as modelled at a second site that was given no UV."""
    tilthouse("ingest", *paths, *flags, "--site", "given", "--no-refresh")
    tilthouse("ingest", *paths, *flags, "--site", "modelled", *(f"--column={header}=ignore" for header in uv_headers))
    assert (
        tilthouse.value("select light_source from result_inputs where site = 'modelled' and band = 'uv'") == "modelled"
    )
    days = (
        pd.DataFrame(tilthouse.rows("from resource_daily"))
        .pivot(index="date", columns="site", values="uva_wh_m2_day")
        .dropna()
    )
    return days["modelled"] / days["given"] - 1


def test_modelled_uva_against_twelve_measured_days_in_las_vegas(samples, tilthouse):
    errors = daily_uva(tilthouse, [samples / "midc_unlv_uv"], ["Global UVA"], "--lat", 36.06, "--lon", -115.08)
    assert len(errors) == 12
    assert np.sqrt((errors**2).mean()) < 0.06


def test_modelled_uva_against_nasa_power_in_sydney(samples, tilthouse):
    errors = daily_uva(tilthouse, list(samples.glob("nasa_power/*Hourly*")), ["ALLSKY_SFC_UVA", "ALLSKY_SFC_UVB"])
    assert len(errors) > 300
    assert np.sqrt((errors**2).mean()) < 0.1


def test_measured_uva_from_mexico_city_yields_optima(samples):
    results = compute(UV_ORIENTATION, *loads_of(samples / "sedema_uv" / "UVA_2015.csv", (19.4, -99.1, 2240)))
    found = results.rows("select site, uv_tilt_deg, uv_source from site_summary where uv_tilt_deg is not null")
    assert len(found) >= 3
    assert all(row["uv_source"] == "scaled_uva" and 8 <= row["uv_tilt_deg"] <= 20 for row in found)
