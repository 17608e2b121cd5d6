"""Regressions, the estimate for a place without data, rules of thumb, and datasets side by side."""

import duckdb
import numpy as np
import polars as pl
import pytest

from tests.support.in_memory import compute, load, station_load
from tests.support.stations import station
from tiltcore.location import Location
from tiltcore.orientation.rules import RULES
from tiltcore.stats import regression
from warehouse.analyses.orientation import regressions
from warehouse.literature import chile, read_table


def test_fits_are_numpys_and_their_errors_those_of_leaving_each_site_out(demo_tables):
    points = demo_tables.rows(
        "from optimum_tilt join sites using (site) where site_group = 'chile' and period = 'year'"
    )
    latitude, tilt = (np.array([point[name] for point in points]) for name in ("latitude_deg", "tilt_deg"))
    for degree, form in enumerate(regression.YEARLY_FORMS, start=1):
        name = f"chile_uv_year_{form}"
        stored = demo_tables.rows("from regression_coefficients where fit = ? order by latitude_power desc", name)
        assert [row["coefficient"] for row in stored] == pytest.approx(np.polyfit(latitude, tilt, degree), rel=1e-6)
        left_out = [
            np.polyval(np.polyfit(np.delete(latitude, at), np.delete(tilt, at), degree), latitude[at])
            for at in range(6)
        ]
        fit = demo_tables.row("from regression_fits where fit = ?", name)
        assert fit["loo_rmse_deg"] == pytest.approx(np.sqrt(np.mean((left_out - tilt) ** 2)))
        assert fit["loo_rmse_of_mean_deg"] == pytest.approx(tilt.std() * 6 / 5)
        assert fit["is_reliable"] == (fit["loo_rmse_deg"] < fit["loo_rmse_of_mean_deg"])
        assert (fit["latitude_low_deg"], fit["latitude_high_deg"]) == (-41.41, -18.44)


def test_indicators_by_hand():
    found = regression.indicators(np.array([10.0, 20, 40, 0]), np.array([11.0, 18, 40, 3]))
    assert found[1:] == pytest.approx((20 / 3, 0.02, (0.02 / 3) ** 0.5, 0.5, 3.5**0.5))


def test_six_terms_on_six_sites_are_never_reliable(demo_tables):
    rows = demo_tables.rows("from regression_fits where form = 'quadratic_surface' and site_count = 6")
    assert len(rows) >= 24
    assert all(not row["is_reliable"] and "interpolates" in row["unreliable_reason"] for row in rows)


def test_the_published_equations_give_table_7_and_their_known_errors(demo_tables):
    stored = demo_tables.rows("from regression_predictions join regression_fits using (fit) where origin = 'published'")
    ours = {(row["site"], row["period"]): row["predicted_tilt_deg"] for row in stored}
    printed = read_table("chile_predictions")
    assert len(printed) == 72
    assert all(abs(ours[row["site"], row["period"]] - float(row["predicted_tilt_deg"])) <= 0.05 for row in printed)
    yearly = demo_tables.rows("from regression_fits where origin = 'published' and period = 'year' order by fit")
    assert [row["loo_rmse_deg"] for row in yearly] == pytest.approx([1.4, 1.9, 6.3], abs=0.05)


def test_refitting_the_papers_tilts_returns_its_coefficients():
    expected = [(20.4735, -0.24042), (18.5122, -0.38443, -0.00242188), (-8.17625, -3.26474, -0.101044, -0.00108279)]
    for equation, coefficients in zip(chile.equations()[-3:], expected, strict=True):
        assert regression.fit(equation.terms, equation.points.tilt_deg) == pytest.approx(coefficients, rel=3e-5)


@pytest.mark.one_writer
def test_groups_are_refitted_when_they_change(demo):
    count = "select site_count from regression_fits where fit = ?"
    assert demo.value(count, "ungrouped_broadband_year_linear") == 6
    assert (
        demo.value("select latitude_input from regression_fits where fit = 'ungrouped_broadband_year_linear'")
        == "absolute"
    )
    demo("site", "set", "miami", "--group", "us", "--no-refresh")
    assert "out of date for the regressions" in demo("status", "--check", code=1).out
    demo("site", "set", "greensboro", "--group", "us")
    assert (demo.value(count, "ungrouped_broadband_year_linear"), demo.value(count, "us_broadband_year_linear")) == (
        4,
        2,
    )
    assert not demo.rows("from regression_fits where site_group = 'us' and (is_reliable or form != 'linear')")
    demo("site", "remove", "arica")
    assert demo.value(count, "chile_uv_year_linear") == 5
    assert demo.value("select count(*) from regression_predictions where fit = 'chile_eq26'") == 6


def test_a_plain_client_estimates_a_tilt_and_is_told_of_extrapolation(demo_folder):
    with duckdb.connect(demo_folder / "warehouse.duckdb", read_only=True) as plain:

        def estimate(arguments):
            return plain.sql(f"from estimate_tilt({arguments})").pl().row(0, named=True)

        inside, beyond, mirrored = (estimate(f"{latitude}, 'uv', 'chile'") for latitude in (-30, -53, 30))
        coefficients = "select coefficient from regression_coefficients where fit = ? order by latitude_power desc"
        polynomial = [row[0] for row in plain.execute(coefficients, [inside["fit"]]).fetchall()]
        assert inside["tilt_deg"] == pytest.approx(np.polyval(polynomial, -30), abs=0.05)
        assert (inside["is_extrapolated"], inside["azimuth_deg"], inside["note"]) == (False, 0, None)
        assert (beyond["is_extrapolated"], beyond["fit"]) == (True, "chile_uv_year_linear")
        assert "11.6° of latitude beyond" in beyond["note"]
        assert (mirrored["tilt_deg"], mirrored["is_extrapolated"], mirrored["azimuth_deg"]) == (
            inside["tilt_deg"],
            True,
            180,
        )
        assert estimate("-30, 'uv', 'chile', 'jun', 130")["fit"] == "chile_uv_jun_plane"
        assert estimate("-30, 'uv', 'chile', 'jun', 900")["is_extrapolated"]
        nothing = estimate("-30, group_name := 'chile'")
        assert (nothing["tilt_deg"], nothing["note"][:15]) == (None, "No reliable fit")
        each = plain.sql(
            "select latitude_deg, tilt_deg from sites, estimate_tilt(latitude_deg) order by abs(latitude_deg)"
        ).pl()
        assert (each.height, each["tilt_deg"].is_sorted(), each["tilt_deg"].n_unique() > 6) == (12, True, True)


def test_no_stored_query_calls_if_which_a_1_4_client_lacks(demo_tables):
    stored = "select sql as text from duckdb_views() where not internal and not temporary"
    macro = "select macro_definition from duckdb_functions() where function_name = 'estimate_tilt'"
    texts = [row["text"].lower() for row in demo_tables.rows(f"{stored} union all {macro}")]
    assert len(texts) > 10
    assert not [text for text in texts if '"if"(' in text]


def test_no_monthly_fit_reaches_across_the_equator(demo_tables):
    assert not demo_tables.rows(
        "from regression_fits where period != 'year' and latitude_low_deg * latitude_high_deg < 0"
    )
    assert demo_tables.value("select tilt_deg from estimate_tilt(30, 'uv', 'chile', 'jun', 130)") is None
    assert "waveband" in demo_tables.value("select note from estimate_tilt(30, 'UV')")
    assert "latitude_deg" in demo_tables.value("select note from estimate_tilt(95)")


def test_twin_sites_do_not_make_a_fit_reliable():
    twins = {"site": list("abcd"), "latitude_deg": [20.0, 20, 40, 40], "tilt_deg": [18.0, 18, 33, 33]}
    optima = pl.DataFrame({**twins, "site_group": "g", "band": "uv", "period": "year", "horizontal_wh_m2_day": 250.0})
    fit = dict(regressions.tables(optima))["regression_fits"].filter(fit="g_uv_year_linear")
    assert "only interpolates" in fit["unreliable_reason"].item()


def test_a_rule_does_not_hold_past_the_vertical():
    holds = [RULES["medeiros_martins"].holds_at(Location(latitude_deg, 12, 0)) for latitude_deg in (67, 79)]
    assert holds == [True, False]


def test_rules_of_thumb_and_what_they_lose(demo_tables):
    rules = {
        row["rule"]: row for row in demo_tables.rows("from tilt_rules where site = 'greensboro' and band = 'broadband'")
    }
    expected = {
        "latitude": 36.1,
        "medeiros_martins": 48.133,
        "gomes": 2.583,
        "jacobson_jadhav": 29.755,
        "chile_eq26": 29.151,
    }
    assert {name: rules[name]["tilt_deg"] for name in expected} == pytest.approx(expected, abs=0.001)
    assert {name for name, row in rules.items() if not row["is_in_range"]} == {
        "gomes",
        "chile_eq26",
        "chile_eq27",
        "chile_eq28",
    }
    steep = demo_tables.value(
        "select irradiation_wh_m2_day from plane_irradiation('greensboro', 48.133, 180) where period = 'year'"
    )
    best = demo_tables.value("select irradiation_wh_m2_day from site_summary where site = 'greensboro'")
    assert rules["medeiros_martins"]["loss_pct"] == pytest.approx(100 * (1 - steep / best), abs=0.01)
    assert demo_tables.value(
        "select bool_and(is_in_range) from tilt_rules where rule = 'gomes' and site in ('bangu', 'urca', 'santa_cruz')"
    )


def test_datasets_side_by_side():
    frame = station("miami").frame()
    frame.iloc[:, 1:] *= 0.9
    dimmed = load(frame, station("miami").place, site="miami", dataset="z_station")
    results = compute(["broadband orientation"], station_load("miami"), dimmed)
    rows = results.rows(
        "from dataset_comparison where (site, band, sky_model, facing, period) = ('miami', 'broadband', "
        "'isotropic', 'equator', 'year') order by dataset"
    )
    assert [(row["primary_dataset"], row["is_typical_year"]) for row in rows] == [
        ("tmy2_subdaily", True),
        ("tmy2_subdaily", False),
    ]
    assert [(row["tilt_difference_deg"], round(row["irradiation_difference_pct"], 1)) for row in rows] == [
        (0, 0),
        (pytest.approx(0, abs=1), -10),
    ]
