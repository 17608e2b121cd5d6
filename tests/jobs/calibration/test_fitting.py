"""Fits against runs that another solver, or a closed form, made with known constants."""

import math
import tomllib

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp
from scipy.stats import poisson

from jobs.calibration.fitting import Calibration
from jobs.calibration.pilot_file import Pilot, read_pilot
from jobs.calibration.sets import as_toml
from tests.support import reactor
from tests.support.in_memory import compute, station_load
from tiltcore.water import pilot, pilot_fit
from tiltcore.water.photo_fenton import Batch, Dose
from tiltcore.water.pilot import Run
from warehouse.analyses.water.process import treatment
from warehouse.settings.plants import Plant
from warehouse.settings.treatment import Parameters


def calibrated(runs, process="photo_fenton", measure="toc", target_pct=75.0):
    return Calibration(Pilot(process, measure, {str(at): run for at, run in enumerate(runs)}), Parameters(), target_pct)


def written(calibration):
    return tomllib.loads(as_toml(calibration))


def steady(time_h, measured, uv_w_m2, temp_c=25, batch=Batch(math.nan, math.nan, 0.1, 20), **others):  # noqa: B008
    return Run(batch, time_h, measured, np.full(len(time_h), uv_w_m2), np.full(len(time_h), temp_c), **others)


def solved(time_h, uv_w_m2, start=reactor.FRESH):
    return solve_ivp(lambda _, y: reactor.change(y, uv_w_m2, 25), time_h[[0, -1]], start, "LSODA", time_h, rtol=1e-6).y


def test_two_runs_do_not_vouch_for_an_activation_energy_far_from_the_assumed_one():
    calibration = calibrated(reactor.noisy_runs(0.3, 55, temperatures_c=(12, 35)))
    assert calibration.fit.constants["activation_energy_kj_mol"] == pytest.approx(55, abs=3)
    assert calibration.scores().r > 0.99
    # Each is predicted with 30 kJ/mol. Their UV changes, so the time is only roughly inverse to the rate.
    expected = 25_000 / 8.314 * (1 / 285.15 - 1 / 308.15)
    assert list(calibration.time_errors.values()) == pytest.approx([-expected, expected], rel=0.25)
    assert "on runs left out" in written(calibration)["indicative_cause"]


def test_the_response_to_uv_is_fitted_where_the_runs_differ_in_it():
    runs = []
    for uv_w_m2 in (12, 25, 45):  # photoreduction is a fifth as fast as in the starting set
        time_h = np.linspace(0, 1.3 * reactor.steady_batch(uv_w_m2 / 5, 25)[0], 7)
        toc_mg_l = 12.011 * solved(time_h, uv_w_m2 / 5)[5:].sum(axis=0)
        runs.append(steady(time_h, toc_mg_l, uv_w_m2, batch=Batch(100, 45, 0.2, 80)))
    fitted = written(calibrated(runs))
    assert fitted["k_photoreduction"] * fitted["rate_scale"] == pytest.approx(5.63 / 5 * 1.3, rel=0.1)
    assert (fitted["is_indicative"], fitted["pilot"]["uv_w_m2"]) == (False, [12, 45])


def test_uv_that_goes_with_temperature_shows_no_response_of_its_own():
    runs = [steady(np.arange(2), np.ones(2), 1, temp_c) for temp_c in (10, 30, 30)]
    assert not pilot.shows_uv(runs[:2], [15, 45])
    assert pilot.shows_uv(runs, [15, 45, 20])


def test_a_second_dose_and_residual_peroxide_give_back_the_constants():
    before = solved(np.linspace(0, 1, 4), 30, [0.1, 0, 15, *reactor.FRESH[3:]])
    after = solved(np.linspace(1, 2, 4), 30, before[:, -1] + [0.1, 0, 30, 0, 0, 0, 0, 0])
    states = np.c_[before, after[:, 1:]]
    dosing = {"batch": Batch(100, 15, 0.1, 80), "doses": (Dose(1, 30, 0.1),), "residual_peroxide_mmol_l": states[2]}
    run = steady(np.linspace(0, 2, 7), 12.011 * states[5:].sum(axis=0), 30, **dosing)
    start = Parameters(rate_scale=0.5, peroxide_efficiency=2)
    fitted = written(Calibration(Pilot("photo_fenton", "toc", {"a": run}), start, 75.0))
    assert (fitted["rate_scale"], fitted["peroxide_efficiency"]) == pytest.approx((1.3, 1), rel=0.03)
    assert fitted["pilot"]["peroxide_mmol_l"] == [45, 45]


def rate_per_h(uv_w_m2, temp_c=25):
    return 4 * uv_w_m2 / (uv_w_m2 + 15) * math.exp(40_000 / 8.314 * (1 / 298.15 - 1 / (temp_c + 273.15)))


def decays(conditions, **others):
    time_h = np.linspace(0, 2, 21)
    return [steady(time_h, 80 * np.exp(-rate_per_h(*one) * time_h), *one, **others) for one in conditions]


@pytest.mark.parametrize(
    ("geometry", "keys"),
    [
        ({}, {"lit_area_m2_m3": 20}),
        ({"depth_m": 0.025}, {"lit_area_m2_m3": 20}),
        ({"depth_m": 0.025}, {"reactor": "raceway", "depth_m": 0.025, "dark_volume_pct": 50}),
    ],
)
def test_a_plant_like_the_pilot_takes_the_true_time_under_other_weather(geometry, keys):
    runs = decays([(10, 15), (40, 15), (10, 30), (40, 30), (20, 22)], **geometry)
    fitted = Parameters(**written(calibrated(runs, "first_order", "concentration", 80.0)))
    plant = Plant(demand_m3_day=1, process="first_order", iron_mmol_l=0.1, **keys)
    time_h = treatment(plant, fitted, np.array([28.0]), np.array([18.0])).time_h
    assert time_h == pytest.approx(math.log(5) / rate_per_h(28, 18), rel=0.01)
    assert not fitted.is_indicative


def test_one_odd_run_and_copies_of_a_run_keep_a_set_indicative():
    runs = decays([(uv_w_m2, 25) for uv_w_m2 in np.linspace(28, 32, 12)])
    slow = runs[0]._replace(time_h=1.5 * runs[0].time_h)
    (reason,) = calibrated([slow, *runs[1:]], "first_order", "concentration").indicative_reasons
    assert "one run left out is wrong by -3" in reason
    assert calibrated([slow] * 3, "first_order", "concentration").indicative_reasons == [
        "a single run cannot be judged"
    ]


def test_a_control_in_the_dark_does_not_widen_the_range_of_uv():
    fitted = written(calibrated(decays([(0, 25), (30, 25), (32, 25)]), "first_order", "concentration"))
    assert (fitted["pilot"]["uv_w_m2"], fitted["judged_runs"], fitted["is_indicative"]) == ([30, 32], 2, False)


def test_one_stray_sample_reaches_no_target():
    runs = decays([(0, 25), (30, 25), (32, 25)])
    runs[0].measured[5] = 10
    calibration = calibrated(runs, "first_order", "concentration")
    assert list(calibration.time_errors) == ["1", "2"]
    assert runs[0].most_removed < 0.1


def test_counts_at_the_detection_limit_do_not_flatten_a_shoulder():
    runs, time_h = [], np.linspace(0, 6, 13)
    for uv_w_m2 in (30, 36):  # a cell lives while it has under four hits, each of 5 Wh/m²
        counts = 1e6 * poisson.cdf(3, uv_w_m2 * time_h / 5)
        runs.append(steady(time_h, counts.clip(10), uv_w_m2, is_below_limit=counts < 10))
    rule = written(calibrated(runs, "disinfection", "count", 99.9))["sodis"]
    assert (rule["shoulder_hits"], rule["log_reduction"], rule["is_indicative"]) == (4, 3, False)
    assert poisson.cdf(3, rule["dose_wh_m2"] / 5) == pytest.approx(1e-3, rel=0.02)


def test_few_runs_widen_the_uncertainty_as_students_table_does():
    assert pilot_fit.standard_uncertainty_pct(10, 2) == pytest.approx(10 * 2.920 / 1.645, rel=1e-3)
    assert np.exp(pilot_fit.errors_of_the_mean(np.array([10, 20, 30]))) == pytest.approx([2.5, 1, 0.5])


def of_file(tmp_path, peroxide_mmol_l, runs):
    """Each run is its UV, its temperature, and its TOC at each hour."""
    lines = [f"Area (m2),3.2,Volume (L),40,H2O2 (mM),{peroxide_mmol_l},Fe (mM),0.2", "time_h,toc,uv,temp"]
    lines += [f"{hour},{toc},{uv},{temp}" for uv, temp, tocs in runs for hour, toc in enumerate(tocs)]
    (tmp_path / "runs.csv").write_text("\n".join(lines))
    return Calibration(read_pilot(tmp_path / "runs.csv"), Parameters(), 75.0)


def test_runs_that_do_more_with_their_peroxide_than_the_starting_set_get_their_times(tmp_path):
    assert 12.011 * solved(np.array([0, 50]), 30, [0.2, 0, 15, *reactor.FRESH[3:]])[5:, -1].sum() > 25
    # They go as the starting set does with three times the dose.
    calibration = of_file(tmp_path, 15, [(uv, 25, 12.011 * solved(np.arange(7), uv)[5:].sum(axis=0)) for uv in (6, 7)])
    true_h = [reactor.steady_batch(uv, 25)[0] for uv in (6, 7)]
    assert [trial.predicted_h for trial in calibration.left_out.values()] == pytest.approx(true_h, rel=0.1)
    assert calibration.fit.constants["peroxide_efficiency"] > 1.5


def test_runs_in_one_light_leave_the_response_to_uv_unfitted_and_keep_their_range(tmp_path):
    tocs = {uv: [100 - uv * hour * 0.9 for hour in range(4)] for uv in (30, 33)}
    calibration = of_file(tmp_path, 45, [(uv, 25, tocs[uv]) for uv in tocs])
    fitted = written(calibration)
    assert "k_photoreduction" not in calibration.fit.constants
    assert (fitted["pilot"]["uv_w_m2"], fitted["uv_energy_kj_l"]) == ([30, 33], pytest.approx(75 / 0.9 * 0.288))


def of_case(samples, name):
    return Calibration(read_pilot(samples / "cases" / name), Parameters(), 75.0)


@pytest.mark.second_tier
def test_a_pilot_with_little_peroxide_gets_its_times(samples):
    calibration = of_case(samples, "pilot_low_peroxide.csv")
    fitted, plant = Parameters(**written(calibration)), Plant(demand_m3_day=1, peroxide_mmol_l=25, iron_mmol_l=0.358)
    assert treatment(plant, fitted, np.array([32.5, 31.5]), np.array([18.8, 30.5])).time_h == pytest.approx(
        [2.48, 1.55], rel=0.08
    )
    assert not calibration.indicative_reasons


@pytest.mark.second_tier
def test_a_light_limited_pilot_does_not_vouch_for_a_dull_winter(samples):
    settings = f"[parameters.fit]\n{as_toml(of_case(samples, 'pilot_light_limited.csv'))}"
    for process in ("photo_fenton", "uv_energy"):
        settings += f'[plants.{process}]\ndemand_m3_day = 100\nparameters = "fit"\nprocess = "{process}"\n'
    results = compute(["treatment", "ranges"], station_load("greensboro"), settings=settings)
    reason = results.value(
        "select indicative_reason from treatment_design where is_recommended and plant = 'photo_fenton'"
    )
    assert "Dec, has 16 W/m² of UV, outside the pilot runs' 36 to 42" in reason
    query = "from result_ranges where quantity = 'collector_area_m2' and name = ?"
    kinetic, by_energy = results.row(query, "photo_fenton"), results.row(query, "uv_energy")
    assert kinetic["low"] < 2340 < kinetic["high"]
    assert kinetic["main_cause"] == "pilot_uv"
    assert by_energy["value"] == pytest.approx(2340, rel=0.05)


@pytest.mark.second_tier
def test_a_second_dose_residual_peroxide_and_a_lab_sheet_are_fitted(samples):
    second, residual = (of_case(samples, f"pilot_{name}.csv") for name in ("second_dose", "residual_peroxide"))
    assert second.runs["Fe20"].doses == (pytest.approx((1.5, 30, 10 / 55.845)),)
    assert list(residual.runs["Fe20"].residual_peroxide_mmol_l[[0, 5, -1]]) == [45, 21, 1]
    for one in (second, residual):
        assert one.scores().rmse < 6
        assert one.indicative_reasons == ["a single run cannot be judged"]
    sheet = of_case(samples, "pilot_lab_sheet.xlsx")
    assert sheet.runs["Fe10"].batch == pytest.approx((100.5, 45, 10 / 55.845, 3080 / 39))
    assert (len(sheet.time_errors), sheet.indicative_reasons) == (3, [])


@pytest.mark.second_tier
def test_measured_counts_give_a_shoulder_with_repair(samples, tmp_path):
    runs = pd.read_csv(samples / "validation" / "casado2021_runs.csv").query("series == 'sun_only'")
    runs = runs.rename(columns={"light_as_in_repo": "uv"}).assign(temp_c=25)
    runs[["run", "time_min", "count_cfu_ml", "uv", "temp_c"]].to_csv(tmp_path / "runs.csv", index=False)
    calibration = Calibration(read_pilot(tmp_path / "runs.csv"), Parameters(), 99.0)
    rule = written(calibration)["sodis"]
    assert rule["shoulder_hits"] > 1
    assert rule["repair_per_h"] > 1
    assert calibration.scores().rmse < 0.3
    assert list(calibration.time_errors) == ["5", "6", "7"]  # the others lose under half a log
