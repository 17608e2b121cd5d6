"""Planes for energy, the worst month, value and self-consumption, against brute force and PVWatts."""

import pytest
from pydantic import ValidationError
from PySAM import Pvwattsv8

from tests.support.degraded import PACKAGED, SAMPLES, hourly_year
from tests.support.in_memory import load, settings_of, station_load
from tests.support.installations import VALLEY
from tests.support.objectives import OBJECTIVES, brute_force, objectives_in, searched, system
from tests.support.stations import made_up
from tiltcore.irradiance.horizon import Horizon

PLANE = ("tilt_deg", "azimuth_deg")


def optima(results):
    return {row["system"]: row for row in results.rows("from pv_optimum")}


def plane(row, prefix=""):
    return tuple(row[prefix + name] for name in PLANE)


def assert_as_good_as_brute_force(results, step_deg, known_kw=None):
    found, objectives = optima(results), objectives_in(results)
    assert found.keys() == objectives.keys() != set()
    for name, objective in objectives.items():
        best = brute_force(objective, step_deg, known_kw)
        assert found[name]["amount"] >= best - 0.001 * abs(best), name


@pytest.fixture(scope="module")
def greensboro():
    return searched(
        station_load("greensboro"),
        *(system(objective, objective) for objective in ("irradiation", *OBJECTIVES)),
        system("flat", "value", tariff="flat"),
        system("given_tilt", "value", tilt_deg=22.5),
        system("given_azimuth", "energy", azimuth_deg=270),
        system("given_plane", "value", tilt_deg=20, azimuth_deg=170),
        system("tracker", "value", mount="single_axis"),
        system("east_west", "energy", mount="east_west"),
        "[collectors.roof]\ntilt_deg = [5, 15]\nazimuth_deg = [170, 190]\n",
        system("limited", "value", collector="roof"),
        analyses=["pv"],
        timezone="America/New_York",
    )


def test_the_yield_is_on_the_chosen_plane_and_the_gain_is_over_that_of_irradiation(greensboro):
    years = {row["system"]: row for row in greensboro.rows("from pv_yield where period = 'year'")}
    for name in OBJECTIVES:
        best, year = optima(greensboro)[name], years[name]
        assert (plane(year), year["orientation_source"], best["caveat"]) == (plane(best), "objective", None)
        assert plane(best, "plain_") == plane(years["irradiation"])
        change_pct = 100 * (year["energy_kwh"] / years["irradiation"]["energy_kwh"] - 1)
        assert best["energy_change_pct"] == pytest.approx(change_pct)
    for name, column in {"energy": "energy_kwh", "value": "value", "self_consumption": "self_consumed_kwh"}.items():
        assert optima(greensboro)[name]["amount"] == pytest.approx(years[name][column])


def test_a_flat_tariff_gives_the_plane_of_energy(greensboro):
    flat, energy = optima(greensboro)["flat"], optima(greensboro)["energy"]
    assert plane(flat) == plane(energy)
    assert flat["amount"] == pytest.approx(0.2 * energy["amount"])


def test_dear_evenings_turn_the_plane_west_at_a_cost_in_energy(greensboro):
    best = optima(greensboro)["value"]
    assert 200 < best["azimuth_low_deg"] < best["azimuth_deg"] < best["azimuth_high_deg"] < 270
    assert best["gain_pct"] > 3
    assert best["energy_change_pct"] < -3


def test_the_worst_month_steepens_the_plane(greensboro):
    best = optima(greensboro)["worst_month"]
    month_kwh = "select energy_kwh from pv_yield where system = 'worst_month' and period = ?"
    assert best["tilt_deg"] > best["plain_tilt_deg"] + 10
    assert (best["worst_month"], best["unit"]) == ("nov", "kWh/day")
    assert best["amount"] == pytest.approx(greensboro.value(month_kwh, "nov") / 30)


def test_the_ranges_end_where_one_percent_is_lost(greensboro):
    best, totals = optima(greensboro)["value"], objectives_in(greensboro)["value"].totals
    tilt_deg, azimuth_deg = plane(best)
    for end, outwards in (("low", -1), ("high", 1)):
        tilt_end, azimuth_end = best[f"tilt_{end}_deg"], best[f"azimuth_{end}_deg"]
        assert totals(tilt_end, azimuth_deg) >= 0.99 * best["amount"] > totals(tilt_end + outwards, azimuth_deg)
        assert totals(tilt_deg, azimuth_end) >= 0.99 * best["amount"] > totals(tilt_deg, azimuth_end + outwards)


def test_what_is_given_stays_and_the_rest_is_chosen(greensboro):
    found = optima(greensboro)
    assert found["given_tilt"]["tilt_deg"] == 22.5
    assert found["given_tilt"]["azimuth_deg"] > 200
    assert plane(found["limited"]) == (15, 190)
    assert not found.keys() & {"irradiation", "given_plane", "tracker"}


def test_the_gain_at_a_given_azimuth_is_over_the_best_tilt_for_that_azimuth(greensboro):
    best = optima(greensboro)["given_azimuth"]
    assert best["azimuth_deg"] == best["plain_azimuth_deg"] == 270
    assert best["gain_pct"] < 0.5


def test_east_west_rows_keep_their_direction_and_lie_flat_with_a_warning(greensboro):
    best = optima(greensboro)["east_west"]
    assert best["tilt_deg"] < 5
    assert best["azimuth_deg"] == 90
    assert "soil faster" in best["caveat"]


@pytest.mark.parametrize(("objective", "lacking"), [("value", "tariff"), ("self_consumption", "load")])
def test_an_objective_needs_its_tariff_or_load(objective, lacking):
    with pytest.raises(ValidationError, match=f"needs a {lacking}"):
        settings_of(system("roof", objective, **{lacking: None}))


def test_part_of_a_year_chooses_no_plane():
    results = searched(load(made_up(36, -80, days=60).frame(), (36, -80)), system("roof", "value"), analyses=["pv"])
    assert optima(results) == {}
    assert results.value("select distinct orientation_source from pv_yield where system = 'roof'") == "latitude"


@pytest.mark.second_tier
@pytest.mark.parametrize("site", PACKAGED)
def test_each_objective_is_as_good_as_brute_force(site):
    results = searched(station_load(site), *(system(one, one, dc_ac_ratio=1.6) for one in OBJECTIVES))
    assert_as_good_as_brute_force(results, 6, known_kw={})


@pytest.mark.second_tier
def test_so_are_several_peaks_and_flat_optima():
    results = searched(
        station_load("greensboro"),
        system("two_peaks", "value", tariff="duck"),
        system("clipped", "energy", dc_ac_ratio=3),
        system("small_load", "self_consumption", rated_kwp=200),
        system("fence", "value", tariff="duck", tilt_deg=90, bifaciality=0.9),
        system("east_west", "value", tariff="duck", mount="east_west", rated_kwp=None, area_m2=500),
    )
    assert_as_good_as_brute_force(results, 8)
    assert abs(optima(results)["fence"]["azimuth_deg"] % 180 - 90) < 20


@pytest.mark.second_tier
def test_so_are_shaded_rows_in_a_valley_and_the_worst_month_in_the_tropics():
    rows = system("rows", "value", ground_coverage_ratio=0.6, shading_partitions=2)
    assert_as_good_as_brute_force(searched(station_load("miami"), rows, horizon=Horizon(*VALLEY)), 8)
    tropics = load(made_up(4, -74).frame(), (4, -74))
    assert_as_good_as_brute_force(searched(tropics, system("off_grid", "worst_month")), 8)


@pytest.mark.second_tier
def test_prices_that_are_all_negative_are_no_reason_to_build():
    tariff = "[tariffs.penalty]\nhourly = -0.1\n"
    (best,) = optima(searched(station_load("greensboro"), tariff, system("roof", "value", tariff="penalty"))).values()
    assert best["plain_amount"] < best["amount"] < 0 < best["gain_pct"]
    assert "above zero on no plane" in best["caveat"]


@pytest.mark.second_tier
@pytest.mark.parametrize(("days", "is_warned"), [(365, True), (731, False)])
def test_the_worst_month_of_one_real_year_may_not_be_that_of_another(days, is_warned):
    record = load(made_up(36, -80, days=days).frame(), (36, -80))
    caveat = optima(searched(record, system("cabin", "worst_month")))["cabin"]["caveat"]
    assert ("under two years" in (caveat or "")) == is_warned


@pytest.mark.second_tier
def test_poorer_data_says_what_it_cannot_show():
    _, poorer = hourly_year("miami")
    for kind, words in {
        "Daily totals": "daily data shows neither true peaks nor whether mornings are clearer",
        "Monthly means": "monthly data shows neither",
        "GHI without 70 % of afternoons": "% of the irradiation is from gaps",
    }.items():
        caveat = optima(searched(poorer[kind], system("roof", "value")))["roof"]["caveat"]
        assert words in caveat
        assert "the time zone is assumed" in caveat


@pytest.mark.second_tier
def test_clipping_flattens_the_plane_at_mcguire_as_in_pvwatts(samples):
    path = samples / SAMPLES["mcguire"]
    sections = (system(f"loss_{pct}", "energy", dc_ac_ratio=2, system_loss_pct=pct) for pct in (0, 14))
    found = optima(searched(load(path), *sections))
    assert (found["loss_0"]["plain_tilt_deg"], found["loss_0"]["tilt_deg"]) == (36, pytest.approx(29, abs=1))

    pvwatts = Pvwattsv8.default("PVWattsNone")
    pvwatts.SolarResource.assign({"solar_resource_file": str(path), "use_wf_albedo": 0})
    pvwatts.SystemDesign.assign({"azimuth": 180, "array_type": 0, "losses": 14, "dc_ac_ratio": 2, "gcr": 0.01})

    def energy_kwh(tilt_deg):
        pvwatts.SystemDesign.tilt = tilt_deg
        pvwatts.execute()
        return pvwatts.Outputs.ac_annual

    assert found["loss_14"]["tilt_deg"] == pytest.approx(max(range(27, 35), key=energy_kwh), abs=1)
