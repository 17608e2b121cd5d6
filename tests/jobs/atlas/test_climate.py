"""A cell's tilts, UV and disinfection, against those of the same values loaded as a site."""

from dataclasses import astuple, replace

import numpy as np
import pandas as pd
import pytest

from jobs.atlas.grids.opening import open_grid
from tests.support.agreement import (
    LIMITS,
    cell_figures,
    climatology,
    computed,
    differences,
    means_block,
    site_figures,
    site_of,
    sse_cells,
)
from tests.support.cells import block_of
from tests.support.in_memory import load
from tests.support.stations import made_up
from tiltcore import periods

pytestmark = pytest.mark.second_tier

HIGH_PLAIN = (-17.3, -67.6, 3830)
GHI = [6.1, 5.9, 5.8, 5.6, 5.1, 4.7, 4.9, 5.4, 6.0, 6.6, 6.8, 6.5]
HUMID_COAST = (9.5, 99.5, 30)
HUMID_GHI = [4.9, 5.6, 5.7, 5.5, 4.8, 4.6, 4.6, 4.6, 4.5, 4.2, 3.9, 4.2]
YEAR = made_up(-23.4, -70.6)
DAILY_GHI, DAILY_DHI = (np.roll(values, -5).reshape(365, 24).mean(axis=1) for values in (YEAR.ghi, YEAR.dhi))
DAYS = np.arange(*periods.month_edges(2019)[[0, -1]] + [0, 1])

RULES = {
    "first_order": "waveband_nm = [315, 400]\ndose_wh_m2 = 216\ntransmittance = 0.8",
    "slow_repair": "waveband_nm = [280, 400]\ndose_wh_m2 = 250\nshoulder_hits = 3\nrepair_per_h = 0.1\ndose_time_h = 3",
    "fast_repair": "waveband_nm = [280, 400]\ndose_wh_m2 = 200\nshoulder_hits = 5\nrepair_per_h = 30\ndose_time_h = 4",
    "all_sunlight": "waveband_nm = [280, 4000]\ndose_wh_m2 = 3000\ncutoff_nm = 340\nexposure_hours = [8.5, 15.25]",
    "cloudy_water": "waveband_nm = [300, 400]\ndose_wh_m2 = 190\nturbidity_ntu = 20\nis_stirred = true",
    "warm_bag": "waveband_nm = [350, 450]\ndose_wh_m2 = 900\nwater_depth_m = 0.02\nabsorptance = 0.8",
}
RULE_SETTINGS = "".join(f"[sodis.{name}]\n{keys}\n" for name, keys in RULES.items())


def assert_agrees(block, settings="", cell=0, site=None, rule="e_coli"):
    """In every month and in the year. Returns the cell's figures."""
    found = cell_figures(block, settings, rule)[cell]
    apart = differences(found, site_figures(site or site_of(block, cell, settings), rule))
    assert (apart <= pd.Series(LIMITS)).all(axis=None), apart.round(2).to_string()
    return found


def test_berlins_year_of_era5(samples):
    path = samples / "grids/era5_berlin_2017.nc"
    block = open_grid([path], None).read(np.array([0]))
    year = assert_agrees(block, site=computed(load(path, astuple(block.location(0))))).loc["year"]
    assert 30 < year["tilt_deg"] < 45
    assert 10 < year["one_day_pct"] < year["two_day_pct"] < 50


@pytest.mark.parametrize(
    "centre",
    [(24.5, 55.5), (-33.5, -70.5), (0.5, -60.5), (-16.5, -68.5), (30.5, 92.5), (78.5, 15.5), (-89.5, 166.5)],
    ids=["north", "south", "equator", "Altiplano", "Tibet", "Svalbard", "South Pole"],
)
def test_cells_of_nasa_sse(samples, centre):
    assert assert_agrees(sse_cells(centre))["ghi_wh_m2_day"].notna().all()


def test_a_month_of_polar_night_has_no_tilt_and_no_day_that_passes():
    block = climatology([(78.5, 15.5, 0)], [0, 0.02, 0.6, 2, 4, 5, 4.5, 3, 1.1, 0.1, 0, np.nan])
    found = assert_agrees(block)
    assert found.loc[["jan", "dec"], ["tilt_deg", "uv_tilt_deg"]].isna().all(axis=None)
    assert (found.loc[["jan", "dec"], ["ghi_wh_m2_day", "two_day_pct"]] == 0).all(axis=None)


def test_optical_depth_and_temperature_by_month():
    aod500 = [0.05, 0.13, np.nan, 0.31, 0.52, 0.9, 0.44, 0.2, 0.11, 0.08, 0.06, 0.0]
    hazy = assert_agrees(climatology([HIGH_PLAIN], GHI, monthly_aod500=aod500, monthly_temp_air_c=np.arange(20, 32)))
    (plain,) = cell_figures(climatology([HIGH_PLAIN], GHI))
    assert hazy.loc["jun", "uv_irradiation_wh_m2_day"] < 0.9 * plain.loc["jun", "uv_irradiation_wh_m2_day"]


@pytest.mark.parametrize(
    "settings",
    [
        "[uv]\nsky_model = 'hay_davies'\nalbedo = 0.6\n[aerosol]\naod500 = 0.33\nozone_du = 240",
        "[weather]\ntemp_air_c = 35\n[sodis.e_coli]\nthermal_full_c = 60\nthermal_factor = 5",
        "[uv]\ndiffuse_fraction = 0.3\n[radiation]\ndecomposition = 'erbs_driesse'\n[weather]\ndaily_range_c = 20",
    ],
    ids=["atmosphere", "heat", "split"],
)
def test_the_settings_of_sites_apply(settings):
    assert_agrees(climatology([HUMID_COAST], HUMID_GHI), settings)


@pytest.fixture(scope="module", params=["monthly", "hourly"])
def ruled(request):
    block = climatology([HUMID_COAST], HUMID_GHI)
    if request.param == "hourly":
        block = block_of(YEAR, temp_air_c=np.float32([15 + YEAR.ghi / 80]))
    return block, site_of(block, settings=RULE_SETTINGS)


@pytest.mark.parametrize("rule", RULES)
def test_each_key_of_a_rule_applies(ruled, rule):
    block, site = ruled
    year = assert_agrees(block, RULE_SETTINGS, site=site, rule=rule).loc["year"]
    assert 5 < year["one_day_pct"] < year["two_day_pct"]  # or agreement would show little


@pytest.mark.parametrize("key", ["turbidity_ntu = 31", "cutoff_nm = 400"])
def test_no_day_counts_in_turbid_water_or_behind_a_wall_that_blocks_uv(key):
    (found,) = cell_figures(climatology([HIGH_PLAIN], GHI), f"[sodis.e_coli]\n{key}")
    assert (found["two_day_pct"] == 0).all()


def test_days_with_diffuse_irradiance_and_temperature():
    temp_air_c = 25 + 5 * np.sin(np.arange(365))
    assert_agrees(means_block([(*YEAR.place, 0)], DAYS, DAILY_GHI, dhi_w_m2=DAILY_DHI, temp_air_c=temp_air_c))


def test_missing_days_are_drawn_and_a_month_that_lacks_most_has_no_result():
    ghi = DAILY_GHI.copy()
    ghi[[3, 4, 5, 40, 200]], ghi[60:80] = np.nan, np.nan
    block = means_block([(*YEAR.place, 0)], DAYS, ghi)
    found = assert_agrees(block)
    assert found.index[found["one_day_pct"].isna()].tolist() == ["mar", "year"]
    is_kept = ~np.isnan(ghi)
    steps = {"start_s": block.start_s[is_kept], "duration_s": block.duration_s[is_kept]}
    (without_rows,) = cell_figures(replace(block, **steps, ghi_w_m2=block.ghi_w_m2[:, is_kept]))
    pd.testing.assert_frame_equal(without_rows, found)


def test_months_of_several_years_with_one_that_is_impossible():
    edges = periods.first_day(np.arange(37) + 49 * 12)
    ghi = np.outer([0.9, 1, 1.05], HUMID_GHI).ravel() * 1000 / 24
    ghi[14] = 700
    found = assert_agrees(means_block([HUMID_COAST], edges, ghi, dhi_w_m2=ghi.clip(0, 100)))
    assert found.loc["mar", "ghi_wh_m2_day"] == pytest.approx(5700 * (0.9 + 1.05) / 2)


def test_a_cell_does_not_depend_on_its_block():
    (alone,) = cell_figures(climatology([HIGH_PLAIN], GHI))
    block = climatology([HUMID_COAST, (80, 0, 0), HIGH_PLAIN], [HUMID_GHI, [np.nan] * 12, GHI])
    pd.testing.assert_frame_equal(cell_figures(block)[1], alone)


def test_a_map_has_no_seam_at_greenwich():
    west, east = (site_figures(site_of(climatology([(9.5, side, 30)], HUMID_GHI))) for side in (-0.01, 0.01))
    assert differences(west, east).max(axis=None) < 0.01
