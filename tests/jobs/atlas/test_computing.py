"""The rows of hourly cells, against the tables of a site with the same values."""

import pickle
import tomllib
from dataclasses import replace

import numpy as np
import pytest

from jobs.atlas.computing import Choice, check_choice, compute_block
from tests.support.cells import block_of
from tests.support.in_memory import compute, load
from tests.support.stations import made_up
from warehouse.errors import TilthouseError
from warehouse.settings import Settings

pytestmark = pytest.mark.second_tier

SYSTEMS = """
[radiation]
albedo = 0.3
[collectors.rows]
tilt_deg = 25
azimuth_deg = 20
ground_coverage_ratio = 0.6
angular_loss = 0.2
[collectors.any]
[systems.roof]
rated_kwp = 5
dc_ac_ratio = 1.5
[systems.east_wall]
rated_kwp = 5
technology = "cdte"
tilt_deg = 90
azimuth_deg = 80
[systems.bare]
rated_kwp = 5
technology = "neutral"
angular_loss = 0
tilt_deg = 0
[systems.field]
rated_kwp = 5
collector = "rows"
[systems.on_white]
rated_kwp = 5
tilt_deg = 60
albedo = 0.7
[systems.bifacial]
rated_kwp = 5
bifaciality = 0.7
[systems.tracker]
rated_kwp = 5
mount = "single_axis"
[systems.back_to_back]
area_m2 = 50
mount = "east_west"
[systems.gable]
planes = [{rated_kwp = 2, tilt_deg = 30, azimuth_deg = 70}, {rated_kwp = 1, tilt_deg = 30, azimuth_deg = 250}]
[systems.searched]
rated_kwp = 5
collector = "any"
"""
OF_OTHER_MOUNTS = ("on_white", "bifacial", "tracker", "back_to_back", "gable")
YEAR = made_up(-33.4, -70.6)
TEMP_AIR_C = (8 + YEAR.ghi / 40).round(1)
WIND_M_S = 1.0 + np.arange(8760) % 5


def settings_of(text=""):
    return Settings.model_validate(tomllib.loads(text))


def rows_of(block, text="[compute]\ntopics = ['orientation', 'pv']", system="m_si"):
    return compute_block(*pickle.loads(pickle.dumps((block, settings_of(text), Choice("e_coli", system)))))


def by_period(cells, months, column):
    return dict(zip([*months["period"], "year"], [*months[column], *cells[column]], strict=True))


@pytest.fixture(scope="module")
def site():
    frame = YEAR.frame().drop(columns="DNI (W/m2)")
    frame["Air temperature (C)"], frame["Wind speed (m/s)"] = TEMP_AIR_C, WIND_M_S
    return compute(["pv"], load(frame, (*YEAR.place, 0)), settings=SYSTEMS)


def of_site(site, column, table, *parameters):
    rows = site.rows(f"select period, {column} as figure from {table}", *parameters)
    return {row["period"]: row["figure"] for row in rows if row["period"] not in ("djf", "mam", "jja", "son")}


def test_tilts_and_irradiation_are_the_sites(site):
    rows = rows_of(block_of(YEAR), SYSTEMS)
    optima = "optimum_orientation where (band, sky_model, facing) = ('broadband', 'perez', 'equator')"
    for column, within in {"tilt_deg": 1, "irradiation_wh_m2_day": 3, "gain_pct": 0.05}.items():
        assert by_period(*rows, column) == pytest.approx(of_site(site, column, optima), abs=within)
    assert rows[0]["ghi_wh_m2_day"].item() == pytest.approx(YEAR.ghi.sum() / 365)


@pytest.mark.parametrize("system", ["m_si", "a_si", "cpv", "roof", "east_wall", "bare", "field", *OF_OTHER_MOUNTS])
def test_a_systems_yield_is_the_sites(site, system):
    weather = {"temp_air_c": TEMP_AIR_C[None].astype(np.float32), "wind_m_s": WIND_M_S[None].astype(np.float32)}
    found = by_period(*rows_of(block_of(YEAR, **weather), SYSTEMS, system), "specific_yield_kwh_kwp")
    assert found == pytest.approx(of_site(site, "specific_yield_kwh_kwp", "pv_yield where system = ?", system), 1e-3)


def test_a_system_whose_plane_must_be_searched_for_is_refused_with_a_remedy():
    with pytest.raises(TilthouseError, match=r"\[collectors.any\] for the system searched. Give that collector one"):
        check_choice(settings_of(SYSTEMS), Choice("e_coli", "searched"))


@pytest.mark.parametrize("key", ['objective = "energy"', "ground_coverage_ratio = 0.5"])
def test_so_is_a_system_with_an_objective_or_rows_until_it_has_its_angles(key):
    system, choice = f"[systems.one]\nrated_kwp = 1\n{key}\n", Choice("e_coli", "one")
    with pytest.raises(TilthouseError, match="Give it a tilt_deg and an azimuth_deg"):
        check_choice(settings_of(system), choice)
    check_choice(settings_of(system + "tilt_deg = 20\nazimuth_deg = 0"), choice)


def test_the_sky_model_and_the_topics_are_the_settings():
    perez, _ = rows_of(block_of(YEAR))
    isotropic, months = rows_of(block_of(YEAR), "[radiation]\nsky_model = 'isotropic'\n[compute]\ntopics = []")
    assert isotropic["gain_pct"].item() < perez["gain_pct"].item() - 1
    assert months["specific_yield_kwh_kwp"].null_count() == 12


def test_an_empty_cell_has_no_rows_and_a_part_year_only_its_months():
    at_sea = replace(YEAR, location=replace(YEAR.location, latitude_deg=-85), ghi=np.full(8760, np.nan))
    cells, months = rows_of(block_of(at_sea, replace(YEAR, ghi=np.where(YEAR.month < 2, YEAR.ghi, np.nan))))
    assert cells.select("latitude_deg", "tilt_deg", "specific_yield_kwh_kwp").rows() == [(-33.4, None, None)]
    assert months["period"].to_list() == ["jan", "feb"]
    assert months["specific_yield_kwh_kwp"].min() > 100
    assert [(len(rows), rows.schema) for rows in rows_of(block_of(at_sea))] == [(0, cells.schema), (0, months.schema)]
