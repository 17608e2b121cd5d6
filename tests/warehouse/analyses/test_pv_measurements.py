"""A system's DC power, module temperature and clock, and Albuquerque's record as docs/validation.md gives it."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest

from jobs.readers.parse.vocabulary import describe, describe_for_system
from tests.support.in_memory import compute, load
from tests.support.stations import station
from tests.warehouse.analyses.test_pv import OPEN_RACK, ROOF, greensboro, logged

MANUAL = (Path(__file__).parents[3] / "docs" / "validation.md").read_text(encoding="utf-8")
ALONE = "".join(f"[systems.{name}]\nenabled = false\n" for name in ("m_si", "a_si", "cpv"))
TIME, AC, POA = "end (UTC)", "AC power (kW)", "POA (W/m2)"


@pytest.mark.parametrize(
    ("variable", "headers"),
    [
        ("dc_power", ["Pdc (W)", "DC power (kW)", "P_DC [W]", "dc_power_kw_7", "Potencia CC (kW)", "Energia CC (kWh)"]),
        ("power", ["Pac (W)", "Potência CA (kW)", "Yield (kWh)"]),
        ("temp_module", ["t_mod", "Tmod (C)", "temp_module", "Back of module temperature", "Temp. mód. (°C)"]),
        ("poa", ["gpoa"]),
        (None, ["Pdc1 (W)", "MPPT 2 DC power (W)", "inv2_dc_power", "DC voltage (V)", "DC power factor"]),
        (None, ["Inverter module temp", "refcell_temp", "Max module temp", "Panel temp (C)"]),
    ],
)
def test_what_a_systems_headers_mean(variable, headers):
    for header in headers:
        found = describe_for_system(header, None)
        assert (describe(header).variable, found and found.variable) == (None, variable), header


@cache
def roof():
    return logged(1)


def here(frame, **options):
    return load(frame, tuple(vars(station("greensboro").location).values()), site="here", **options)


def beside_the_weather(measured, **options):
    """The results for a system's own file, at a site whose weather is in another."""
    loads = here(roof().iloc[:, :6]), here(measured, system="roof", **options)
    return compute(["pv", "data_quality"], *loads, settings=ALONE + ROOF)


def scores(results, quantity, sky_model="perez"):
    return results.row("from pv_scores where quantity = ? and sky_model = ?", quantity, sky_model)


@pytest.mark.second_tier
def test_dc_power_and_module_temperature_are_scored_and_dc_corrects_the_yield():
    frame = roof()
    weather = (frame[POA], frame["Air temp (C)"], frame["Wind (m/s)"])
    back_c = pvlib.temperature.sapm_module(*weather, OPEN_RACK["a"], OPEN_RACK["b"])
    # The inverter's curve, backwards.
    dc_kw = pd.Series(range(1, 4341)) / 1000
    ac_kw = pvlib.inverter.pvwatts(dc_kw, 5 / 1.2 / 0.96)
    drawn_kw = pd.Series(np.interp(frame[AC], ac_kw[ac_kw > 0], dc_kw[ac_kw > 0], left=0), frame.index)
    measured = frame[[TIME]].assign(**{"DC power (kW)": 0.9 * drawn_kw, "Tmod": back_c + 2})
    measured.iloc[200:300, -1] = 0  # the sensor is off
    results = beside_the_weather(measured)
    assert scores(results, "dc_power")["correction_factor"] == pytest.approx(0.9, abs=0.003)
    heat = scores(results, "module_temp_rise")
    assert (heat["mbd_c"], heat["rmsd_c"]) == pytest.approx((-2, 2), abs=0.05)
    assert (heat["correction_factor"], heat["outage_count"]) == (None, 0)
    ratio = "select corrected_energy_kwh / energy_kwh from pv_yield where period = 'may'"
    assert results.value(ratio) == pytest.approx(0.9, abs=0.003)
    assert "clock" not in results.warnings()

    with_ac = beside_the_weather(measured.assign(**{AC: 0.8 * frame[AC]}))
    assert with_ac.value(ratio) == pytest.approx(0.8, abs=0.003)


def test_the_dc_power_of_several_inputs_is_left_out():
    frame = roof()[[TIME, AC]].assign(**{"DC power A (kW)": 1, "DC power B (kW)": 2})
    assert here(frame, system="roof").series.rows.columns[2:] == ["power_w"]


def test_power_alone_is_said_to_have_its_clock_checked_later():
    (note,) = here(roof()[[TIME, AC]].rename(columns={TIME: "time"}), system="roof").series.notes
    assert "to be checked against when the system starts and stops" in note.message


def late(minutes, frame=None):
    frame = roof()[[TIME, AC]] if frame is None else frame
    return frame.assign(**{TIME: frame[TIME] + pd.to_timedelta(minutes, unit="min")})


@pytest.mark.parametrize(
    ("minutes", "shifts_min", "words"),
    [
        (-300, [300], "its clock is off, going by when the system starts and stops. Results shift its times by +300"),
        ([0] * 24 * 30 + [60] * 24 * 31, [0, -60], "as for daylight saving"),
    ],
)
def test_a_wrong_clock_of_power_is_corrected(minutes, shifts_min, words):
    results = beside_the_weather(late(minutes))
    assert results.value("select list(shift_min order by from_utc) from clock_corrections") == shifts_min
    assert results.value("select list(variable order by variable) from clock_checks") == ["ghi_w_m2", "power_w"]
    assert words in results.warnings()
    # A jump is placed to within a day, and one day of these 61 is worth 5.5 %. Without the shifts it is over 20 %.
    assert scores(results, "power")["rmsd_pct"] < (6 if shifts_min[1:] else 1)


@pytest.mark.second_tier
def test_half_an_hour_is_warned_of_and_gives_no_correction_until_the_user_shifts_it():
    results = beside_the_weather(late(30), label="end")
    assert "may need a shift of -" in results.warnings()
    assert "moved by -30 min" in scores(results, "power")["note"]
    assert results.value("select count(corrected_energy_kwh) from pv_yield") == 0
    shifted = beside_the_weather(late(30), label="end", clock_shift_min=-30)
    assert scores(shifted, "power")["correction_factor"] == pytest.approx(1, abs=0.003)


def test_power_without_a_sunrise_is_said_to_be_unchecked():
    at_noon = roof()[[TIME, AC]][roof()[TIME].dt.hour.between(15, 20)]
    assert "could not be checked against the sun, so make sure" in beside_the_weather(at_noon).warnings()


@pytest.mark.second_tier
@pytest.mark.parametrize(("tilt_deg", "azimuth_deg"), [(35, 90), (35, 270), (90, 90), (90, 270)])
def test_a_plane_that_faces_east_or_west_is_no_wrong_clock(tilt_deg, azimuth_deg):
    weather, sun, _ = greensboro()
    angles = tilt_deg, azimuth_deg, sun["apparent_zenith"], sun["azimuth"]
    poa = pvlib.irradiance.get_total_irradiance(*angles, weather["dni"], weather["ghi"], weather["dhi"])["poa_global"]
    frame = pd.DataFrame({TIME: weather.index.tz_convert(None), AC: pvlib.inverter.pvwatts(poa, 1000)})
    check = compute(["clock"], here(frame, system="roof")).row("from clock_checks")
    assert abs(check["offset_min"]) < 6
    assert (check["clock_shift_min"], check["jump_count"]) == (0, 0)


def test_albuquerque(samples):
    names = ("weather", "poa_tmod_pdc")
    weather, system = (pd.read_csv(samples / f"validation/abq_2020_{name}.csv", index_col=0) for name in names)
    # Nights and the hours that Sandia left out are 0 in every column.
    frame = weather.iloc[:, :5].join(system)[weather.iloc[:, :5].any(axis=1)].reset_index(names="time")
    record = load(frame, (35.05, -106.54, 1600), system="abq", label="end", columns={"pdc": "dc_power:W"})
    by_data_sheet = "temp_coefficient_pct_c = -0.31\nsandia_a = -3.56\nsandia_b = -0.075\n"
    for name, keys in {
        "Defaults": "",
        "Its modules": by_data_sheet,
        "Its modules, no losses": f"{by_data_sheet}system_loss_pct = 0\ndc_ac_ratio = 0.8",
    }.items():
        settings = f"{ALONE}[systems.abq]\nrated_kwp = 3.9\ntilt_deg = 35\n{keys}"
        results = compute(["pv"], record, settings=settings, albedo=[0.19] * 12)
        poa, heat, dc = (scores(results, quantity) for quantity in ("poa", "module_temp_rise", "dc_power"))
        in_pct, in_degrees = "{mbd_pct:+.1f} % | {rmsd_pct:.1f} %", "{mbd_c:+.1f} °C | {rmsd_c:.1f} °C"
        assert f"| Plane of array | Any | {cells(poa, '{:,.0f} W/m²', in_pct)} |" in MANUAL
        assert f"| DC power | {name} | {cells(dc, '{:,.0f} W', in_pct)} |" in MANUAL
        assert f"| Modules over the air | {name.split(',')[0]} | {cells(heat, '{:.1f} °C', in_degrees)} |" in MANUAL

    # The last of them, apart from our code: PVWatts's DC model on the measured plane and the measured temperature.
    lit = frame[(frame["gpoa"] > 100) & (frame["pdc"] > 10) & (frame["t_mod"] != 0)]
    cell_c = pvlib.temperature.sapm_cell_from_module(lit["t_mod"], lit["gpoa"], 3)
    by_pvlib_pct = 100 * (pvlib.pvsystem.pvwatts_dc(lit["gpoa"], cell_c, 3900, -0.0031).sum() / lit["pdc"].sum() - 1)
    assert dc["mbd_pct"] == pytest.approx(by_pvlib_pct, abs=2)


def cells(row, mean, errors):
    means = (mean.format(row["reference_mean"] * factor) for factor in (1, 1 + row["mbd_pct"] / 100))
    return " | ".join([f"{row['sample_count']:,}", *means, errors.format_map(row)]).replace("-", "−")
