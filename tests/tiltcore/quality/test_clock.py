from dataclasses import replace

import numpy as np
import pytest

from tests.support.stations import made_up, station
from tiltcore.quality.clock import daily_offsets
from tiltcore.quality.corrections import find_stretches


def segments(year, components):
    dni, dhi = (year.dni, year.dhi) if components else np.full((2, len(year.ghi)), np.nan)
    return find_stretches(daily_offsets(year.start_s, year.duration_s, year.ghi, dni, dhi, year.location))


@pytest.mark.parametrize("components", [True, False])
@pytest.mark.parametrize("late_min", [-300, -60, -17, 12, 30, 690])
@pytest.mark.parametrize("site", ["greensboro", "sand_point", "miami"])
def test_a_late_clock_is_found_to_two_minutes(site, late_min, components):
    year = station(site)
    (segment,) = segments(replace(year, start_s=year.start_s + 60 * late_min), components)
    assert segment.shift_s / 60 == pytest.approx(-late_min, abs=2)


@pytest.mark.parametrize("components", [True, False])
def test_under_ten_minutes_nothing_is_shifted(components):
    year = station("greensboro")
    (segment,) = segments(replace(year, start_s=year.start_s + 420), components)
    assert segment.offset_s / 60 == pytest.approx(-7, abs=1)
    assert segment.shift_s == 0


@pytest.mark.parametrize("step_s", [3600, 600])
def test_sunny_mornings_are_not_a_wrong_clock(step_s):
    year = made_up(-0.25, -78.5, step_s=step_s)
    hour = (year.solar_time.hour + year.solar_time.minute / 60).to_numpy()
    year = replace(year, ghi=year.ghi * np.interp(hour, [11, 15], [1, 0.45]))
    assert (hour * year.ghi).sum() / year.ghi.sum() < 11.5  # the centroid is over half an hour early
    (segment,) = segments(year, components=False)
    assert abs(segment.offset_s) < 180


@pytest.mark.parametrize("components", [True, False])
def test_daylight_saving_is_found_to_the_day(components):
    year = station("greensboro")
    day = np.arange(8760) // 24
    summer = replace(year, start_s=year.start_s + 3600 * ((day >= 91) & (day < 301)))
    found = segments(summer.where(np.r_[True, np.diff(summer.start_s) > 0]), components)
    assert [segment.shift_s / 60 for segment in found] == pytest.approx([0, -60, 0], abs=2)
    jump_days = [(segment.from_s - year.start_s[0]) / 86_400 for segment in found[1:]]
    assert jump_days == pytest.approx([91, 301], abs=2.1)


def test_two_days_are_not_clear_evidence():
    year = made_up(36, -80, first="2001-05-01", days=2, cloudiness=0)
    (segment,) = segments(replace(year, start_s=year.start_s + 1800), components=False)
    assert segment.offset_s / 60 == pytest.approx(-30, abs=3)
    assert segment.shift_s == 0


def test_a_logger_that_starts_late_each_day_is_not_a_wrong_clock():
    year = station("miami")
    hour = np.arange(8760) % 24
    assert all(segment.shift_s == 0 for segment in segments(year.where((hour >= 8) & (hour < 20)), components=False))


def test_darkness_gives_no_estimate():
    assert segments(made_up(85, 0, days=30), components=True) == []
