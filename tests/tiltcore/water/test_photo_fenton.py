"""The kinetics against conservation laws, a separate solver and known parameters."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import reactor
from tiltcore.water import photo_fenton, pilot, sizing
from tiltcore.water.photo_fenton import SPECIES, Batch, simulate, tabulate, toc_mg_l
from warehouse.settings import Settings

KINETICS = Settings().parameters["starting"].kinetics
BATCH = Settings().plants["paracetamol"].batch


def steady(kinetics, batch, uv_w_m2, temp_c):
    return [float(one[0]) for one in tabulate(kinetics, batch, 0.75).at(np.array([uv_w_m2]), np.array([temp_c]))]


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


@pytest.mark.parametrize(("scale", "energy_kj_mol"), [(0.3, 55), (4, 15)])
def test_the_fit_recovers_known_parameters_from_noisy_runs(scale, energy_kj_mol):
    # One cool and one warm run are the least that determine both parameters.
    fit = pilot.fit(reactor.noisy_runs(scale, energy_kj_mol, temperatures_c=(12, 35)), KINETICS)
    assert fit.kinetics.rate_scale == pytest.approx(scale, rel=0.05)
    assert fit.kinetics.activation_energy_kj_mol == pytest.approx(energy_kj_mol, abs=3)
    assert 0 < fit.scale_error < 0.03


@given(st.lists(st.floats(-100, 100), min_size=1, max_size=40))
def test_the_buffer_is_the_most_that_a_tank_ever_holds(deficits):
    deficits = np.array(deficits) - max(np.mean(deficits), 0)
    assert sizing.buffer_m3(deficits) == pytest.approx(reactor.fullest_tank(deficits), abs=1e-6)


def test_the_papers_volumes_and_surpluses():
    batches = np.array([2520, 2617, 2620, 2625])
    assert round(sizing.reactor_m3(np.array(36_500), batches).mean(), 1) == 14.1
    assert sizing.capacity_m3(batches[1:], 14.0664) - 36_500 == pytest.approx([312, 354, 424], abs=1.5)
    assert sizing.capacity_m3(batches[1:], 17.397) - 36_500 == pytest.approx([9028, 9080, 9166], abs=1.5)
