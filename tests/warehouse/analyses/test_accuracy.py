"""The quick part of `make accuracy`: poorer data from Greensboro, against its full hourly year."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support.degraded import FLAT_MONTHS, LIMITS, Answer, hourly_year, sunshine_years
from tests.support.in_memory import compute


@pytest.fixture(scope="module")
def greensboro():
    full, poorer = hourly_year("greensboro")
    return Answer(full), poorer


@pytest.mark.parametrize("kind", list(LIMITS)[:-1])
def test_poorer_data_gives_about_the_full_years_answer_and_a_range_that_holds_it(greensboro, kind):
    full, poorer = greensboro
    answer = Answer(poorer[kind])
    _, errors = answer.errors(full)
    assert (np.array(errors) <= 2.5 * np.array(LIMITS[kind])).all(), errors
    assert np.mean(answer.holds(full)) >= 0.85
    assert not answer.bolder_months(full)
    if kind in ("Daily totals", "Monthly means"):
        assert answer.buffer_high_m3 >= full.buffer_high_m3
    observed = answer.results.value("select observed_days from treatment_design where is_recommended")
    assert (observed == 0) == (kind == "Monthly means")
    assert (observed < 300) == (kind == "Monthly means" or "without" in kind)


@pytest.mark.parametrize("kind", ["Daily totals", "Monthly means"])
def test_a_month_that_only_poorer_data_lifts_over_the_limit_is_unsure(greensboro, kind):
    """Two days are enough on 27 of the 31 days of the full year's March."""
    full, poorer = greensboro
    march = "from sodis_feasibility where plane = 'horizontal' and period = 'mar'"
    assert full.results.row(march)["two_day_pct"] == pytest.approx(100 * 27 / 31)
    row = compute(["sodis"], poorer[kind]).row(march)
    assert row["two_day_pct"] >= 90
    assert (row["days_needed"], row["central_days_needed"], row["verdict_code"]) == (None, 2, "unsure")


def test_the_margin_for_drawn_days_is_a_setting_that_moves_only_the_advice(greensboro):
    monthly = greensboro[1]["Monthly means"]
    narrow, wide = (
        compute(["sodis"], monthly, settings=f"[ranges]\ndrawn_days_pct = {pct}").rows(FLAT_MONTHS) for pct in (0, 15)
    )
    assert [row["one_day_pct"] for row in narrow] == [row["one_day_pct"] for row in wide]
    added_days = [(b["days_needed"] or 3) - (a["days_needed"] or 3) for a, b in zip(narrow, wide, strict=True)]
    assert min(added_days) == 0 < max(added_days)


def test_sunshine_hours_give_a_buffer_for_dark_spells(samples):
    _, measured, derived = list(sunshine_years("mannheim", samples))[1]
    answer, truth = Answer(derived), Answer(measured)
    _, errors = answer.errors(truth)
    assert (np.array(errors) <= 2.5 * np.array(LIMITS["Daily sunshine hours"])).all(), errors
    assert errors.buffer_pct < 40
    assert not answer.bolder_months(truth)


def test_draws_do_not_depend_on_the_sites_id_and_never_reach_radiation(greensboro):
    planned = greensboro[1]["Monthly means"]
    renamed = replace(planned, site=replace(planned.site, site="other"))
    results = compute(["treatment"], planned, renamed)
    designs = results.rows("select * exclude (site) from treatment_design where is_recommended")
    assert designs[0] == designs[1]
    assert designs[0]["buffer_m3"] > 100
    assert results.value("select count(*) from radiation") == 2 * 12
    assert not results.rows("from internal.steps where is_observed")
