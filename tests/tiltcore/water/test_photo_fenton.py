"""The kinetics against conservation laws, a separate solver and known parameters."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.interpolate import interpn

from tests.support import reactor
from tiltcore.water import bilinear, photo_fenton, sizing
from tiltcore.water.batch_table import Operation, tabulate
from tiltcore.water.photo_fenton import SPECIES, Batch, Dose, simulate, toc_mg_l
from warehouse.settings import Settings

KINETICS = Settings().parameters["starting"].kinetics
BATCH = Settings().plants["paracetamol"].batch


def steady(kinetics, batch, uv_w_m2, temp_c, *operation):
    return [
        float(one[0]) for one in tabulate(kinetics, batch, 0.75, *operation).at(np.array([uv_w_m2]), np.array([temp_c]))
    ]


@settings(max_examples=15)
@given(st.floats(1, 1000), st.floats(1, 200), st.floats(0.02, 2), st.lists(st.floats(0, 70), min_size=5, max_size=5))
def test_carbon_and_iron_are_conserved(toc, peroxide, iron, uv_w_m2):
    states = simulate(
        KINETICS, Batch(toc, peroxide, iron, 80), np.arange(5.0), np.array(uv_w_m2), np.linspace(5, 40, 5)
    )
    amounts = dict(zip(SPECIES, states.T, strict=True))
    assert amounts["ferrous"] + amounts["ferric"] == pytest.approx(iron, rel=1e-6)
    assert toc_mg_l(states) + 12.011 * amounts["co2"] == pytest.approx(toc, rel=1e-6)
    assert states.min() > -1e-6


@pytest.mark.parametrize(("uv_w_m2", "temp_c"), [(0.01, 20), (0.7, 3), (9, 12), (30, 25), (66, 47)])
def test_the_table_agrees_with_a_direct_solve(uv_w_m2, temp_c):
    time_h, peroxide_used = reactor.steady_batch(uv_w_m2, temp_c)
    assert steady(KINETICS, BATCH, uv_w_m2, temp_c)[:2] == pytest.approx([time_h, peroxide_used], rel=0.006)


@pytest.mark.parametrize(("uv_w_m2", "temp_c"), [(0.7, 3), (30, 25), (66, 47)])
def test_a_stirred_tank_settles_at_the_target_after_its_residence_time(uv_w_m2, temp_c):
    residence_h = steady(KINETICS, BATCH, uv_w_m2, temp_c, Operation(is_stirred_tank=True))[0]
    assert reactor.stirred_outlet(residence_h, uv_w_m2, temp_c) == pytest.approx(0.75, abs=0.003)


@pytest.mark.parametrize(("uv_w_m2", "temp_c"), [(2, 10), (40, 30)])
def test_doses_in_steps_agree_with_a_direct_solve_and_waste_less_peroxide(uv_w_m2, temp_c):
    time_h, used, reach = steady(KINETICS, BATCH, uv_w_m2, temp_c, Operation(3, 3))
    assert time_h == pytest.approx(reactor.stepped_batch(uv_w_m2, temp_c, 3), rel=0.01)
    _, used_at_once, reach_at_once = steady(KINETICS, BATCH, uv_w_m2, temp_c)
    assert used < used_at_once
    assert reach > reach_at_once


def test_a_table_is_read_as_scipy_reads_it():
    random = np.random.default_rng(0)
    table, rows, columns = random.normal(size=(6, 4)), random.uniform(-1, 6, 300), random.uniform(-1, 4, 300)
    table[2, 3] = rows[0] = np.nan
    expected = interpn((np.arange(6), np.arange(4)), table, np.c_[rows, columns], bounds_error=False)
    assert np.isfinite(expected).sum() > 80
    assert bilinear.interpolate(table, rows, columns) == pytest.approx(expected, nan_ok=True)


def test_a_later_dose_restarts_a_batch_that_has_stalled():
    time_h, weather = np.array([0, 1, 6, 7, 9.0]), (np.full(5, 30), np.full(5, 25))
    states = simulate(KINETICS, BATCH._replace(peroxide_mmol_l=10), time_h, *weather, [Dose(6, 20, 0.1)])
    stalled = reactor.solve(lambda _: (30, 25), (0, 6), [0.2, 0, 10, *reactor.FRESH[3:]]).y[:, -1]
    dosed = stalled + np.array([0.1, 0, 20, 0, 0, 0, 0, 0])
    later = reactor.solve(lambda _: (30, 25), (6, 9), dosed, t_eval=[7, 9]).y
    assert states[2:, :8] == pytest.approx(np.vstack([stalled, later.T]), abs=0.005)


@settings(max_examples=20)
@given(st.floats(0.3, 30), st.floats(0.02, 5), st.integers(0, 1000))
def test_turnarounds_agree_with_a_clock_that_ticks_in_minutes(turnaround_h, per_h, seed):
    start_h = (24 * np.arange(6)[:, None] + np.arange(7, 17)).ravel()
    possible = per_h * np.random.default_rng(seed).uniform(-0.2, 1, (2, len(start_h))).clip(0)
    counted = sizing.batch_after_batch(start_h + 0.0, start_h + 1.0, possible, turnaround_h)
    for plane, hourly in enumerate(possible):
        by_minute = np.repeat(np.bincount(start_h, hourly / 60), 60)
        expected = reactor.minute_by_minute(by_minute, 60 * turnaround_h).reshape(-1, 60).sum(axis=1)[start_h]
        assert counted[plane] == pytest.approx(expected, abs=1e-6)


def test_one_batch_a_day_is_counted_in_every_year_of_a_long_record():
    start_h = 24.0 * np.arange(1000) + 8
    counted = sizing.batch_after_batch(start_h, start_h + 8, np.full((2, 1000), 4.0), 12)
    assert counted == pytest.approx(1)


def test_more_uv_or_heat_never_slows_a_batch_until_it_is_too_hot():
    uv_w_m2, temp_c = np.meshgrid(np.geomspace(1e-3, 200, 400), np.linspace(-10, 50, 61), indexing="ij")
    time_h, _, _ = tabulate(KINETICS, BATCH, 0.75).at(uv_w_m2, temp_c)
    assert (np.diff(time_h, axis=0) <= 0).all()
    assert (np.diff(time_h, axis=1) <= 0).all()
    assert steady(KINETICS, BATCH, 30, 50.1)[0] == steady(KINETICS, BATCH, 0, 20)[0] == np.inf


def test_a_dose_that_runs_out_gives_no_time_but_its_highest_mineralisation():
    time_h, _, mineralised = steady(KINETICS, BATCH._replace(peroxide_mmol_l=10), 30, 20)
    final = simulate(KINETICS, BATCH._replace(peroxide_mmol_l=10), np.array([0, 99.0]), np.full(2, 30), np.full(2, 20))
    assert np.isnan(time_h)
    assert mineralised == pytest.approx(1 - toc_mg_l(final)[-1] / 100, abs=0.01)


def test_irradiated_area_counts_as_irradiance():
    doubled = steady(KINETICS, BATCH._replace(lit_area_m2_m3=160), 10, 20)
    assert doubled[0] == pytest.approx(steady(KINETICS, BATCH, 20, 20)[0], rel=0.005)


def test_photoreduction_can_have_its_own_activation_energy():
    unactivated = KINETICS._replace(light_activation_energy_kj_mol=0)
    # At low UV that reaction limits the rate.
    assert steady(unactivated, BATCH, 0.05, 40)[0] == pytest.approx(steady(unactivated, BATCH, 0.05, 10)[0], rel=0.1)
    assert photo_fenton.arrhenius(52.9, 35) == pytest.approx(2, abs=0.005)  # the rule of doubling in ten degrees


@given(st.lists(st.floats(-100, 100), min_size=1, max_size=40))
def test_the_buffer_is_the_most_that_a_tank_ever_holds(deficits):
    deficits = np.array(deficits) - max(np.mean(deficits), 0)
    assert sizing.buffer_m3(deficits) == pytest.approx(reactor.fullest_tank(deficits), abs=1e-6)


def test_the_papers_volumes_and_surpluses():
    batches = np.array([2520, 2617, 2620, 2625])
    assert round(sizing.reactor_m3(np.array(36_500), batches).mean(), 1) == 14.1
    assert sizing.capacity_m3(batches[1:], 14.0664) - 36_500 == pytest.approx([312, 354, 424], abs=1.5)
    assert sizing.capacity_m3(batches[1:], 17.397) - 36_500 == pytest.approx([9028, 9080, 9166], abs=1.5)
