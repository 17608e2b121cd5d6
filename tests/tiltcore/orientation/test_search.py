"""The search on surfaces whose every plane is known."""

import numpy as np
import pytest

from tiltcore.irradiance.planes import cos_incidence
from tiltcore.orientation.search import search_planes

TILTS, AZIMUTHS = np.arange(91), np.arange(360)
USUAL = (30, 180)


def facing(zenith_deg, azimuth_deg):
    """What each plane takes of a beam from one direction."""
    return cos_incidence(TILTS[:, None], AZIMUTHS, zenith_deg, azimuth_deg).clip(0)


def search(*surfaces, guide=None, tilts=TILTS, azimuths=AZIMUTHS):
    """Without a guide, the search has only its coarse grid."""
    totals, asked = np.array(surfaces), []

    def exact(tilt_deg, azimuth_deg):
        asked.append((tilt_deg, azimuth_deg))
        return totals[:, round(tilt_deg), round(azimuth_deg)]

    guides = np.zeros_like(totals) if guide is None else guide[None]
    best = search_planes(exact, guides, np.array(tilts), np.array(azimuths), USUAL)
    assert len(asked) == len(set(asked)) < 450
    assert all(tilt in tilts and azimuth in azimuths for tilt, azimuth in asked)
    return best


def test_one_beam_is_faced_and_the_ranges_are_those_of_the_cosine():
    # cos 8.1° is 0.99, and at a tilt of 40° a turn of 12.6° moves the normal by as much.
    assert search(facing(40, 355)) == (40, 355, 32, 48, 343, 7)


def test_the_higher_of_two_peaks_wins_although_the_coarse_grid_lies_on_the_lower():
    assert search(np.maximum(facing(60, 90) ** 8, 1.002 * facing(52, 255) ** 8))[:2] == (52, 255)


def test_the_guide_shows_a_peak_between_the_knots():
    narrow = 1.1 * facing(67, 285) ** 900
    assert search(facing(30, 150) ** 8 + narrow, guide=narrow)[:2] == (67, 285)


def test_a_misleading_guide_does_no_harm():
    assert search(facing(30, 150), guide=facing(70, 20) ** 50)[:2] == (30, 150)


@pytest.mark.parametrize("seed", range(5))
def test_the_lowest_of_several_totals_is_followed_along_its_ridge(seed):
    draw = np.random.default_rng(seed).uniform
    months = [draw(0.8, 1.2) * facing(draw(10, 60), draw(0, 360)) + 0.3 for _ in range(3)]
    best, lowest = search(*months), np.min(months, axis=0)
    assert lowest[int(best.tilt_deg), int(best.azimuth_deg)] == pytest.approx(lowest.max(), rel=1e-5)


def test_on_a_plateau_the_usual_plane_stays():
    assert search(np.minimum(facing(35, 200), 0.8))[:2] == USUAL
    assert search(np.zeros((91, 360))) == (*USUAL, 0, 90, 0, 360)


def test_a_flat_plane_has_the_usual_azimuth_and_any_will_do():
    assert search(facing(0, 0)) == (0, 180, 0, 8, 0, 360)


def test_a_negative_best_has_a_range_too():
    assert search(facing(40, 200) - 2)[:4] == (40, 200, 32, 48)


def test_limits_stop_the_plane_and_its_ranges():
    through_north = [*range(31), *range(330, 360)]
    best = search(facing(50, 80), tilts=range(10, 21), azimuths=through_north)
    assert (best.tilt_deg, best.azimuth_deg, best.tilt_high_deg, best.azimuth_high_deg) == (20, 30, 20, 30)
    assert search(facing(50, 5), azimuths=through_north)[4:] == (355, 15)


def test_a_given_angle_need_not_be_whole():
    assert search(facing(50, 250), tilts=[22.4])[:4] == (22.4, 250, 22.4, 22.4)
    assert search(facing(50, 250), azimuths=[250.2])[:2] == (50, 250.2)
