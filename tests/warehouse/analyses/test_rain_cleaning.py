"""Rain that cleans steep panels better than flat ones."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from jobs.summary.pv import soiling_basis
from tests.support.in_memory import compute, load, loads_of
from tests.support.stations import made_up
from tiltcore.pv import soiling

BY_TILT = "[soiling]\nflat_rain_cleaning_pct = 0\n"


def test_partial_cleanings_equal_a_count_day_by_day():
    random = np.random.default_rng(1)
    per_day, cleaning = random.uniform(size=300), random.choice([0, 0, 0, 0.2, 0.7, 1], 300)
    amounts = [0]
    for deposit, removed in zip(per_day, cleaning, strict=True):
        amounts.append((amounts[-1] + deposit) * (1 - removed))
    assert soiling.since_cleaning(per_day, cleaning) == pytest.approx(amounts[1:], abs=1e-9)


def test_daily_rain_leaves_the_sum_of_a_geometric_series():
    year = made_up(10, 0)
    sunlight = load(year.frame(), year.place, site="wet")
    rain = load(pd.DataFrame({"date": pd.date_range("2001", periods=365), "rain (mm)": 10}), year.place, site="wet")
    settings = BY_TILT + "daily_loss_pct = 1\ncleaning_interval_days = 365\nroof_tilt_deg = 10"
    rows = {
        row["plane"]: row
        for row in compute(["soiling"], sunlight, rain, settings=settings).rows("from soiling_optimum")
    }
    # At a third of the way to 30°, 2/3 + 4/9 + ... = 2 days' deposit stays.
    expected = -100 * np.expm1(-0.01 * 2 * np.cos(np.radians(10)))
    assert rows["roof"]["soiling_loss_pct"] == pytest.approx(expected, rel=0.02)
    assert rows["optimum"]["tilt_deg"] > rows["clean_optimum"]["tilt_deg"] + 2
    assert "assumed to clean steep panels fully and flat ones by 0 %" in soiling_basis(rows["optimum"])

    dry = compute(["soiling"], sunlight, settings=settings).row("from soiling_optimum where plane = 'optimum'")
    assert (dry["flat_rain_cleaning_pct"], "no daily record of rain" in dry["note"]) == (None, True)


@pytest.mark.second_tier
def test_the_manual_has_rios_tilts(samples):
    rio = loads_of(samples / "epw" / "BRA_RJ_Rio.de.Janeiro-Santos.Dumont.AP.837550_TMYx.2009-2023.epw")
    manual = (Path(__file__).parents[3] / "docs" / "soiling.md").read_text(encoding="utf-8")
    query, yearly = "select tilt_deg from soiling_optimum where plane = 'optimum'", "cleaning_interval_days = 365\n"
    for words, rain in (
        ("(the default)", "[soiling]\n"),
        ("from 30°", BY_TILT),
        ("only at 90°", BY_TILT + "full_rain_cleaning_tilt_deg = 90\n"),
    ):
        washes = ("", yearly, yearly + "daily_loss_pct = 0.3")
        tilts = [compute(["soiling"], *rio, settings=rain + wash).value(query) for wash in washes]
        assert "{} | {}° | {}° | {}° |".format(words, *tilts) in manual
