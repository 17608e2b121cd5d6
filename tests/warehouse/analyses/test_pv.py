"""PV yield and soiling against pvlib, PVWatts and measurements."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from PySAM import Pvwattsv8

from jobs.demo import station_file
from tests.support.in_memory import compute, load, station_load
from tests.support.stations import made_up, station

pytestmark = [pytest.mark.one_writer, pytest.mark.topics("pv")]
ROOF = "[systems.roof]\nrated_kwp = 5\ntilt_deg = 25\nazimuth_deg = 200\n"
OPEN_RACK = {"a": -3.47, "b": -0.0594, "deltaT": 3}


@cache
def greensboro():
    weather, _ = pvlib.iotools.read_tmy3(station_file("greensboro"), coerce_year=2001)
    place = station("greensboro").location
    sun = pvlib.solarposition.get_solarposition(weather.index - pd.Timedelta("30min"), *vars(place).values())
    return weather, sun.set_index(weather.index), pvlib.atmosphere.alt2pres(place.altitude_m)


def pvlib_chain(tilt, azimuth, model, kind, per_degree, mounting, losses, dc_ac_ratio):
    """Watts per kWp, and the irradiance on the plane."""
    weather, sun, pressure = greensboro()
    angles, extra = (
        (tilt, azimuth, sun["apparent_zenith"], sun["azimuth"]),
        pvlib.irradiance.get_extra_radiation(weather.index),
    )
    poa = pvlib.irradiance.get_total_irradiance(
        *angles, weather["dni"], weather["ghi"], weather["dhi"], extra, albedo=0.2, model=model
    ).fillna(0)
    diffuse = pvlib.iam.martin_ruiz_diffuse(tilt)
    effective = poa["poa_direct"] * pvlib.iam.martin_ruiz(pvlib.irradiance.aoi(*angles))
    effective += poa["poa_sky_diffuse"] * diffuse["sky"] + poa["poa_ground_diffuse"] * diffuse["ground"]
    airmass = pvlib.atmosphere.get_absolute_airmass(
        pvlib.atmosphere.get_relative_airmass(sun["apparent_zenith"]), pressure
    )
    effective *= pvlib.spectrum.spectral_factor_caballero(1.5, airmass.fillna(5).clip(0, 5), 0.1, kind)
    cell_c = pvlib.temperature.sapm_cell(poa["poa_global"], weather["temp_air"], weather["wind_speed"], **mounting)
    direct = pvlib.pvsystem.pvwatts_dc(effective, cell_c, 1000, per_degree) * (1 - losses)
    return pvlib.inverter.pvwatts(direct, 1000 / dc_ac_ratio / 0.96), poa["poa_global"]


def yearly(results, system, site="greensboro"):
    return results.row("from pv_yield where site = ? and system = ? and period = 'year'", site, system)


def test_yearly_energy_agrees_with_pvlib_and_pvwatts():
    results = compute(["pv"], station_load("greensboro"), settings=ROOF)
    chains = {
        "m_si": (32, 180, "klucher", "monosi", -0.0044, OPEN_RACK, 0.0625, 1),
        "a_si": (32, 180, "klucher", "asi", -0.0033, {"a": -3.58, "b": -0.113, "deltaT": 3}, 0.0625, 1),
        "roof": (25, 200, "perez", "monosi", -0.0037, OPEN_RACK, 0.14, 1.2),
    }
    for system, chain in chains.items():
        row = yearly(results, system)
        assert row["specific_yield_kwh_kwp"] == pytest.approx(pvlib_chain(*chain)[0].sum() / 1000, rel=0.005)
        kept = np.prod(
            [
                1 - row[f"{step}_loss_pct"] / 100
                for step in ("incidence", "spectral", "temperature", "system", "inverter")
            ]
        )
        assert row["energy_kwh"] == pytest.approx(row["poa_kwh_m2"] * kept * row["rated_kwp"])
    assert results.value("select system from site_summary where site = 'greensboro'") == "roof"

    pvwatts = Pvwattsv8.default("PVWattsNone")
    pvwatts.SolarResource.assign({"solar_resource_file": str(station_file("greensboro")), "use_wf_albedo": 0})
    pvwatts.SystemDesign.assign(
        {
            "system_capacity": 5,
            "tilt": 25,
            "azimuth": 200,
            "array_type": 0,
            "losses": 14,
            "dc_ac_ratio": 1.2,
            "inv_eff": 96,
        }
    )
    pvwatts.execute()
    assert yearly(results, "roof")["energy_kwh"] == pytest.approx(pvwatts.Outputs.ac_annual, rel=0.05)


def test_the_concentrator_follows_equations_13_and_15():
    results = compute(["pv"], station_load("greensboro"), settings="[aerosol]\naod500 = 0.5\nangstrom_exponent = 1")
    weather, sun, pressure = greensboro()
    airmass = pvlib.atmosphere.get_relative_airmass(sun["apparent_zenith"].clip(0, 90)) * pressure / 101_325
    cell_c = weather["temp_air"] + (0.044 * weather["dni"] - 3.41 * weather["wind_speed"]).clip(0)
    factors = (1 - 0.0012 * (cell_c - 25)) * (1 - 0.041 * (airmass - 2.1)).clip(0, 1) * (1 - 0.32 * (0.5 / 1.1 - 0.25))
    row = yearly(results, "cpv")
    assert row["energy_kwh"] == pytest.approx(
        pvlib.inverter.pvwatts(weather["dni"] * factors * 0.9375, 1000 / 0.96).sum() / 1000, rel=0.005
    )
    assert (row["tilt_deg"], row["orientation_source"], row["is_indicative"]) == (None, "tracking", True)


def logged(factor):
    """Greensboro's roof as a logger would have it, beside the weather."""
    weather, _, _ = greensboro()
    watts, poa = pvlib_chain(25, 200, "perez", "monosi", -0.0037, OPEN_RACK, 0.14, 1.2)
    columns = {"GHI": "ghi", "DNI": "dni", "DHI": "dhi", "Air temp (C)": "temp_air", "Wind (m/s)": "wind_speed"}
    frame = pd.DataFrame(
        {"end (UTC)": weather.index.tz_convert(None), **{name: weather[key] for name, key in columns.items()}}
    )
    return (
        frame.assign(**{"POA (W/m2)": poa, "AC power (kW)": factor * 5 * watts / 1000})
        .iloc[24 * 90 : 24 * 151]
        .round(3)
    )


def test_measurements_score_and_correct_the_model(tilthouse):
    tilthouse.set(ROOF)
    frame = logged(0.9)
    frame.iloc[24 * 10 : 24 * 12, -1] = 0  # the inverter is down
    frame.iloc[24 * 13 + 12, -1] = 65_535
    frame.insert(1, "Export power (kW)", 1)
    flags = (*station("greensboro").flags, "--site", "roof")
    assert "Name that with --system" in tilthouse.load(frame, *flags, "--column", "POA=poa", code=1).err
    assert "(--system loads it)" in tilthouse.load(frame, *flags, "--no-refresh").err
    assert "MBD +11." in tilthouse.load(frame, *flags, "--system", "roof").out
    assert tilthouse.row(
        "select count(*) as n, round(sum(power_w)) as wh from system_measurements where system = 'roof'"
    ) == {"n": len(frame), "wh": round(1000 * frame.iloc[:, -1].sum())}
    assert tilthouse.value("select count(*) from radiation") == len(frame)
    scores = {(row["quantity"], row["sky_model"]): row for row in tilthouse.rows("from pv_scores")}
    assert min((key for key in scores if key[0] == "poa"), key=lambda key: scores[key]["rmsd_pct"]) == ("poa", "perez")
    assert scores["power", "perez"]["correction_factor"] == pytest.approx(0.9, abs=0.003)
    assert scores["power", "measured_poa"]["correction_factor"] == pytest.approx(0.9, abs=0.025)
    assert 15 < scores["power", "perez"]["outage_count"] < 25
    may = tilthouse.row("from pv_yield where system = 'roof' and period = 'may'")
    assert may["corrected_energy_kwh"] == pytest.approx(frame.iloc[24 * 30 :, -1].sum(), rel=0.005)
    assert "To score the model" in tilthouse.load(frame, *flags, "--system", "other").err
    assert tilthouse.value("select count(distinct system) from system_measurements") == 2


def test_daily_energy_from_an_inverters_portal(tilthouse):
    tilthouse.set(ROOF)
    frame = logged(1.1)
    tilthouse.load(frame.iloc[:, :6], *station("greensboro").flags, "--site", "roof", "--no-refresh")
    days = frame.groupby((frame["end (UTC)"] - pd.Timedelta("5.5h")).dt.date)["AC power (kW)"].sum()
    portal = pd.DataFrame({"Date": days.index, "Yield": days.to_numpy()})
    assert (
        'give --column "Yield=power:kW"'
        in tilthouse.load(portal, "--site", "roof", "--system", "roof", name="portal.csv", code=1).err
    )
    tilthouse.load(
        portal.rename(columns={"Yield": "Yield (kWh)"}), "--site", "roof", "--system", "roof", name="portal.csv"
    )
    row = tilthouse.row("from pv_scores")
    assert (row["day_count"], row["correction_factor"]) == pytest.approx((61, 1.1), abs=0.005)


def test_transposition_against_nrels_measured_plane(samples):
    measured = load(samples / "measured_poa_pv" / "nrel_data.csv", (39.742, -105.18, 1829), system="plane")
    results = compute(["pv"], measured, settings="[systems.plane]\nrated_kwp = 1\ntilt_deg = 40")
    manual = (Path(__file__).parents[3] / "docs" / "validation.md").read_text(encoding="utf-8")
    rows = results.rows("from pv_scores")
    assert len(rows) == 6
    for row in rows:
        assert "| `{sky_model}` | {mbd_pct:+.1f} % | {rmsd_pct:.1f} % |".format_map(row).replace("-", "−") in manual


def planes(results, site):
    return {row["plane"]: row for row in results.rows("from soiling_optimum where site = ?", site)}


def test_a_daily_rate_has_a_closed_form(demo_tables):
    rio = planes(demo_tables, "bangu")
    best_deg = demo_tables.value("select tilt_deg from site_summary where site = 'bangu'")
    assert [rio[plane]["tilt_deg"] for plane in ("clean_optimum", "roof", "gomes")] == [best_deg, 17, 30]
    for row in rio.values():
        assert row["soiling_loss_pct"] == pytest.approx(
            100 - 100 * np.exp(-0.001 * np.arange(30) * np.cos(np.radians(row["tilt_deg"]))).mean(), rel=0.005
        )
        assert (row["method"], row["rain_source"], row["note"], row["is_indicative"]) == (
            "daily_rate",
            None,
            None,
            True,
        )
    assert rio["gomes"]["shortfall_pct"] > rio["roof"]["shortfall_pct"] > rio["optimum"]["shortfall_pct"] == 0
    assert "no meaning outside Rio" in planes(demo_tables, "miami")["gomes"]["note"]


def test_dust_and_rain_against_pvlibs_hsu():
    year, days = made_up(23, 0), pd.date_range("2001-01-01", periods=365)
    rain_mm = pd.Series(20.0 * ((days.month >= 10) & (days.day % 7 == 1)), days)
    dust = pd.DataFrame({"date": days, "rain (mm)": rain_mm, "PM2.5 (ug/m3)": 60, "PM10 (ug/m3)": 250})
    storm = dust[:3].assign(**{"PM10 (ug/m3)": 900})
    results = compute(
        ["soiling"],
        load(dust, year.place, site="desert"),
        load(storm, year.place, site="desert", dataset="a_storm"),
        load(year.frame(), year.place, site="desert"),
        settings="[soiling]\ncleaning_interval_days = 365",
    )
    found = planes(results, "desert")
    assert found["optimum"]["tilt_deg"] > found["clean_optimum"]["tilt_deg"] + 1
    assert (found["roof"]["method"], found["roof"]["rain_source"]) == ("hsu", "table_daily")

    query = """
        select irradiation_wh_m2_day as irradiation from broadband(tilted_irradiation) join periods using (period)
        where kind = 'month' and tilt_deg = 17 and azimuth_deg = 180 order by sort_order
    """
    irradiation = np.array([row["irradiation"] for row in results.rows(query)])[days.month - 1]
    losses = []
    for wash_day in range(0, 365, 61):
        cleanings = pd.Series(
            np.tile(rain_mm + 20 * (np.arange(365) == wash_day), 2), pd.date_range("2001", periods=730)
        )
        kept = pvlib.soiling.hsu(cleanings, 5, 17, 60e-6, 250e-6, rain_accum_period=pd.Timedelta("1D"))
        losses.append(100 - 100 * np.average(kept[365:], weights=irradiation))
    assert found["roof"]["soiling_loss_pct"] == pytest.approx(np.mean(losses), rel=0.01)
