"""The shoulder, the water, the container and the roof in solar disinfection."""

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError
from scipy.stats import poisson

from tests.support.in_memory import compute, load, station_load
from tiltcore.days import Days
from tiltcore.water import shoulder, sodis
from warehouse.analyses.water.exposure import Hours, expose
from warehouse.settings.sodis import Sodis

SUN = np.sin(np.pi * (np.arange(24) - 5.5) / 12).clip(0) / np.sin(np.pi * (np.arange(12) + 0.5) / 12).sum()
"""Each hour's share of a day's dose."""
UV = {"waveband_nm": [280.0, 400.0], "dose_wh_m2": 240.0, "thermal_factor": 1.0}
MEANS = pd.DataFrame({"date": [f"2001-{month:02}" for month in range(1, 13)], "GHI (kWh/m2/day)": 3.5})
RULES = {
    "first_order": "",
    "shoulder": "shoulder_hits = 5\nrepair_per_h = 22\ndose_time_h = 8",
    "cloudy": "turbidity_ntu = 30\nis_indicative = false",
    "tested": "turbidity_ntu = 10\nattenuation_per_m_ntu = 0.5\nattenuation_per_m = 1\nis_indicative = false",
    "muddy": "turbidity_ntu = 30.5\nwater_depth_m = 0.001",
    "deep": "water_depth_m = 0.5",
    "pet": "cutoff_nm = 320\ntransmittance = 0.9",
    "glass": "cutoff_nm = 360",
    "nearly_opaque": "cutoff_nm = 399.5",
    "opaque": "cutoff_nm = 400",
    "wall": "tilt_deg = 90\nazimuth_deg = 0",
    "slope": "tilt_deg = 20",
}


def january(doses_wh_m2, *, is_drawn=False, scatter=0.0, shape=SUN, **keys):
    """The results of days with these doses, and of their mean day."""
    count, rule = len(doses_wh_m2), Sodis(**UV | keys)
    light = np.r_[np.full(12, np.mean(doses_wh_m2)), doses_wh_m2][:, None] * shape
    days = Days(
        0, np.full(count, not is_drawn), np.full(count, is_drawn), np.ones(count, bool), np.full(count, scatter)
    )
    hours = Hours(light, np.array(1.0), light, np.full(light.shape, 20.0), 1.0 * (light[:12] > 0))
    columns = expose(rule, hours, days, is_typical_year=False)
    return {name: values[0] for name, values in columns.items() if isinstance(values, np.ndarray | list)}, days


@pytest.fixture(scope="module")
def results():
    settings = "".join(
        f"[sodis.{name}]\nwaveband_nm = [280, 400]\ndose_wh_m2 = 240\n{keys}\n" for name, keys in RULES.items()
    )
    settings += "[sodis.sunlight]\nwaveband_nm = [280, 4000]\ndose_wh_m2 = 2500\ncutoff_nm = 360\n"
    settings += "[sodis.e_coli]\ncutoff_nm = 320"
    return compute(["sodis"], station_load("greensboro"), settings=settings)


def june(results, rule, plane="horizontal"):
    return results.row("from sodis_feasibility where (parameters, plane, period) = (?, ?, 'jun')", rule, plane)


def share_that_counts(results, rule):
    row = june(results, rule)
    return row["water_dose_wh_m2_day"] / row["dose_wh_m2_day"]


@pytest.mark.parametrize(("hours", "share_pct"), [(4, 100), (6, 100), (7, 0), (12, 0)])
def test_the_dose_is_enough_within_its_time_and_not_more_slowly(hours, share_pct):
    steady = (np.arange(24) < hours) / hours
    row, _ = january([241] * 5, shape=steady, shoulder_hits=4, repair_per_h=10.0)
    assert row["one_day_pct"] == share_pct
    assert (row["log_reduction"] >= 3) == (row["hours_to_dose_h"] <= hours) == bool(share_pct)


def test_strong_light_gets_no_more_than_its_dose():
    row, _ = january([200] * 5, shape=1.0 * (np.arange(24) == 12), shoulder_hits=4, repair_per_h=10.0)
    assert (row["one_day_pct"], row["log_reduction"]) == (0, pytest.approx(3 * 200 / 240))


def test_an_exposure_that_starts_within_an_hour_has_that_hours_full_irradiance():
    keys = {"shoulder_hits": 4, "repair_per_h": 10.0, "dose_time_h": 1.0, "exposure_hours": [11.5, 12.5]}
    assert january([241] * 5, shape=np.ones(24), **keys)[0]["one_day_pct"] == 100
    assert january([200] * 5, shape=np.ones(24), **keys)[0]["log_reduction"] < 3 * 200 / 240


def test_damage_lasts_overnight_unless_it_is_repaired():
    kept, _ = january([121] * 9, shoulder_hits=6)
    hits = 121 / shoulder.from_dose(240, 6, 3, 6, 0).hit_dose_wh_m2
    assert kept["log_reduction"] == pytest.approx(-np.log10(poisson.cdf(5, hits)))
    assert 2 * kept["log_reduction"] < 3
    assert (kept["one_day_pct"], kept["two_day_pct"]) == (0, 100)
    assert january([121] * 9, shoulder_hits=6, repair_per_h=0.3, dose_time_h=12.0)[0]["two_day_pct"] == 0


@pytest.mark.parametrize(("is_drawn", "scatter"), [(False, 0.0), (True, 0.0), (False, 0.2)])
def test_observed_drawn_and_estimated_days_equal_two_days_followed_hour_by_hour(is_drawn, scatter):
    doses = np.random.default_rng(3).uniform(60, 420, 31)
    row, days = january(doses, is_drawn=is_drawn, scatter=scatter, shoulder_hits=5, repair_per_h=0.5, dose_time_h=2.0)
    drawn = days.realizations(doses)
    light = (drawn[..., None] * SUN * 20).round() / 20  # so that few steps are distinct
    pairs = np.concatenate([light[:, :-1], light[:, 1:]], axis=-1)
    constants = shoulder.from_dose(240, 2, 3, 5, 0.5)
    one = (shoulder.log_reduction(light, np.ones(24), constants)[..., -1] >= 3) & (drawn >= 240)
    two = shoulder.log_reduction(pairs, np.ones(48), constants)[..., -1] >= 3
    rescued = two[~one[:, :-1]].mean()
    assert row["one_day_pct"] == pytest.approx(100 * one.mean(), abs=1 if scatter else 0.3)
    assert row["two_day_pct"] == pytest.approx(
        100 * (one.mean() + (1 - one.mean()) * rescued), abs=1 if scatter else 0.3
    )
    assert row["two_day_pct"] < january(doses, is_drawn=is_drawn, scatter=scatter)[0]["two_day_pct"]


def test_a_last_day_without_a_next_does_not_favour_the_shoulder():
    doses = [300] * 7 + [100, 100]
    strict, _ = january(doses, shoulder_hits=5, repair_per_h=22.0, dose_time_h=6.5)
    assert strict["one_day_pct"] == 0
    assert strict["two_day_pct"] <= january(doses)[0]["two_day_pct"]


def test_no_month_looks_better_with_a_shoulder(results):
    plain = "[sodis.first_order]\nwaveband_nm = [350, 450]\ndose_wh_m2 = 555"
    query = """
        select
            bool_and(
                a.one_day_pct <= b.one_day_pct and a.two_day_pct <= b.two_day_pct and a.log_reduction <= b.log_reduction
                and a.failing_run_days >= b.failing_run_days
                and coalesce(a.hours_to_dose_h, 99) >= coalesce(b.hours_to_dose_h, 99)
            ) and sum(a.two_day_pct) < sum(b.two_day_pct) - 24
        from sodis_feasibility as a join sodis_feasibility as b using (plane, period)
        where a.parameters = ? and b.parameters = 'first_order'
    """
    assert results.value(query, "shoulder")
    assert compute(["sodis"], load(MEANS, (4.0, -74.0)), settings=plain).value(query, "e_coli")


def test_stirred_water_has_the_mean_over_its_depth():
    depths = (np.arange(1000) + 0.5) / 1000
    assert sodis.share_in_water(2, is_stirred=True) == pytest.approx(np.exp(-2 * depths).mean())
    assert sodis.share_in_water(0, is_stirred=True) == 1


def test_turbidity_dims_the_bottom_and_an_assumed_attenuation_is_indicative(results):
    assert share_that_counts(results, "cloudy") == pytest.approx(np.exp(-0.3 * 30 * 0.08))
    assert share_that_counts(results, "tested") == pytest.approx(np.exp(-6 * 0.08))
    cloudy, tested, clear = (june(results, rule) for rule in ("cloudy", "tested", "first_order"))
    assert cloudy["dose_wh_m2_day"] == clear["dose_wh_m2_day"] == clear["water_dose_wh_m2_day"]
    assert cloudy["one_day_pct"] < 10 < 80 < clear["one_day_pct"]
    assert (cloudy["is_indicative"], tested["is_indicative"], cloudy["warning"]) == (True, False, None)
    assert "50 cm deep is taken to be perfectly clear" in june(results, "deep")["warning"]


def test_above_30_ntu_no_day_counts_however_shallow_the_water(results):
    row = june(results, "muddy")
    assert (row["two_day_pct"], row["log_reduction"], row["hours_to_dose_h"], row["days_needed"]) == (0, 0, None, None)
    assert row["verdict"] == "rule not met: the water is above 30 NTU"
    assert "30.5 NTU" in row["warning"]


def test_a_cut_off_takes_its_share_of_the_wavebands_uv(results):
    # Of the UV in ASTM G173's global spectrum, 97 % lies above 320 nm and 59 % above 360 nm.
    assert share_that_counts(results, "pet") == pytest.approx(0.9 * 0.97, abs=0.025)
    assert share_that_counts(results, "glass") == pytest.approx(0.59, abs=0.025)
    assert share_that_counts(results, "sunlight") == pytest.approx(share_that_counts(results, "glass"), abs=0.005)
    assert share_that_counts(results, "e_coli") == 1
    assert 0 < share_that_counts(results, "nearly_opaque") < 0.02
    assert share_that_counts(results, "opaque") == 0
    assert "blocks all the rule's UV" in june(results, "opaque")["warning"]


def test_a_roof_has_its_own_rows_and_leads_the_year(results):
    query = "select irradiation_wh_m2_day from tilted_irradiation where (band, period, tilt_deg, azimuth_deg) = "
    for rule, plane in {"slope": (20, 180), "wall": (90, 0)}.items():
        roof = june(results, rule, "roof")
        assert (roof["tilt_deg"], roof["azimuth_deg"]) == plane
        assert roof["dose_wh_m2_day"] == pytest.approx(results.value(f"{query}('uv', 'jun', ?, ?)", *plane), rel=0.002)
    years = {row["parameters"]: row for row in results.rows("from internal.sodis_years where plane != 'horizontal'")}
    assert (years["wall"]["month_count"], years["wall"]["tilt_deg"], years["wall"]["one_day_pct"]) == (12, 90, 0)
    assert years["first_order"]["tilt_deg"] is None
    assert 40 < years["slope"]["one_day_pct"] <= years["first_order"]["one_day_pct"]


def test_an_azimuth_needs_a_tilt():
    with pytest.raises(ValidationError, match="azimuth_deg needs a tilt_deg"):
        Sodis(**UV, azimuth_deg=90)


@pytest.mark.topics("disinfection")
def test_turbid_water_and_a_roof_reach_the_printed_answer_the_summary_and_the_page(tilthouse):
    tilthouse.set("[sodis.e_coli]\nturbidity_ntu = 45\ntilt_deg = 15")
    printed = " ".join(tilthouse.load(MEANS, "--site", "here", "--lat", 4, "--lon", -74).out.split())
    tilthouse("report")
    html = (tilthouse.folder / "reports" / "sites" / "here.html").read_text(encoding="utf-8")
    warning = "Warning: at 45 NTU the water is too turbid"
    assert (printed.count(warning), html.count(warning)) == (1, 3)  # the card, the calendar and the charts
    assert "on a roof of 15° towards 180°" in printed
    assert "By month, on a roof of 15° towards 180°" in html
    assert "45 NTU" in tilthouse.value("select sodis_warning from site_summary")
