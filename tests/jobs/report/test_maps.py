"""What maps are made of. tests/system/test_atlas_pages.py opens them in a browser."""

import math
import re

import duckdb
import numpy as np
import pytest
from pvlib.location import lookup_altitude

from jobs.report.maps.backdrop import _terrain
from jobs.report.maps.drawing import ColourScale, compact_path
from jobs.report.maps.frame import WIDTH, Frame
from jobs.summary.atlas_cells import raster_of
from tiltcore.location import longitude_span


@pytest.mark.parametrize(
    ("longitudes_deg", "span"),
    [
        ([-75], (-75, -75)),
        ([-75, 10], (-75, 10)),
        ([178, -179, 179], (178, 181)),
        ([120, -70, -150], (120, 290)),
        (np.arange(-179.5, 180), (-179.5, 179.5)),
        ([at for at in range(-175, 180) if not -35 < at < -20], (-175, 179)),
    ],
)
def test_a_span_crosses_the_date_line_only_where_that_is_much_shorter(longitudes_deg, span):
    assert longitude_span(np.array(longitudes_deg)) == span


@pytest.mark.parametrize("bounds", [(-76, 8, -71, 12), (170, -50, 190, -30), (10, 60, 10, 60), (-180, -90, 180, 90)])
def test_the_scale_bar_is_as_long_as_it_says(bounds):
    frame = Frame.around(*bounds)
    assert all(frame.shows((longitude + 179.9) % 360 - 179.9, bounds[1]) for longitude in bounds[::2])
    end, length_km = re.search(r'L([\d.]+) [\d.]+" fill="none".*?>([\d,.]+) km', frame.draw("", [])).groups()
    across_km = 6371 * math.radians(frame.east_deg - frame.west_deg) * math.cos(math.radians(sum(bounds[1::2]) / 2))
    assert float(end) / WIDTH * across_km == pytest.approx(float(length_km.replace(",", "")), rel=0.005)


@pytest.mark.parametrize(
    ("bounds", "on_land", "at_sea"),
    [
        ((-80, -25, -60, -15), (-67.5, -20.2), (-72, -20)),  # the Altiplano
        ((170, 62, 190, 70), (-176, 66.7), (-177, 63.5)),  # Chukotka, beyond the date line
        ((-180, -90, 180, 90), (88, 34), (-30, 30)),
    ],
)
def test_the_backdrop_lies_where_pvlib_has_it(bounds, on_land, at_sea):
    frame = Frame.around(*bounds)
    land, altitude_m = _terrain(frame)
    here, there = (
        tuple(int(at * land.shape[1] / WIDTH) for at in frame.place(*one)[::-1]) for one in (on_land, at_sea)
    )
    assert land[here] > 0.9 > 0.1 > land[there]
    assert altitude_m[here] == pytest.approx(lookup_altitude(*on_land[::-1]), abs=250)


def test_antarctica_reaches_the_pole():
    land, _ = _terrain(Frame.around(0, -90, 5, -88))
    assert land.min() > 0.9


@pytest.mark.parametrize(
    ("values", "least_step", "names"),
    [
        ([3, 4, 5, math.nan], 1, ["3", "4", "5"]),
        ([0, 7, 20], 1, [f"{at} to {at + 1}" for at in range(0, 21, 2)]),
        ([0, 0], 1, ["0"]),
        ([21, 21], 1, ["21"]),
        ([0.01, 0.02], 0.1, ["0.0 to 0.1", "0.1 to 0.2"]),
        ([5] * 300 + [1, 90], 1, ["under 6", "6 or more"]),
        ([*np.linspace(40, 50, 300), 9000], 0, [*(f"{at} to {at + 1}" for at in range(40, 49)), "49 or more"]),
    ],
)
def test_a_legend_names_the_values_of_each_colour(values, least_step, names):
    scale = ColourScale.of(np.array(values, float), least_step)
    assert scale.names == names
    assert len(set(scale.colours)) == len(names) > np.nanmax(scale.classes(np.array(values, float)))


@pytest.mark.parametrize("precision", [np.float32, float])
def test_a_value_on_an_edge_has_the_colour_above_it(precision):
    values = np.array([23.3, 23.4, 23.5, 23.6, 23.75], precision)
    scale = ColourScale.of(values, 0.1)
    assert scale.classes(values).tolist() == [0, 1, 2, 3, 4]
    assert scale.names == [f"23.{at} to 23.{at + 1}" for at in range(3, 8)]


def test_a_detailed_border_is_drawn_with_few_points_and_keeps_its_shape():
    turn = np.linspace(0, 2 * np.pi, 50_000)
    shape = compact_path([200 + 100 * np.c_[np.cos(turn), np.sin(turn)]], 1000)
    step = float(re.search(r"[\d.]+", shape["transform"])[0])
    points = step * np.array(re.findall(r"-?\d+", shape["d"]), int).reshape(-1, 2).cumsum(axis=0)
    assert 400 < len(points) <= 1000
    assert np.hypot(*(points - 200).T) == pytest.approx(100, abs=step)


def test_a_coarse_pixel_joins_its_cells_across_the_date_line():
    cells = """
        select y + 0.5 as latitude_deg, unnest([178.5, 179.5, -179.5]) as longitude_deg, unnest([1, 2, 3]) + y as figure
        from (select unnest([0, 1, 5])::double as y)
    """
    with duckdb.connect() as connection:
        raster = raster_of(connection, cells, 1, 1)
        (lowest,) = raster.coarsened(3).read(connection, cells, ["min(figure)"])
    assert (raster.west_deg, raster.south_deg, raster.east_deg, raster.north_deg) == (178, 0, 181, 6)
    np.testing.assert_array_equal(lowest, [[6, 8], [np.nan, np.nan], [1, 3]])
    assert [raster.is_near(1, at, 0.5) for at in (177, 177.6, -178.6, -178)] == [False, True, True, False]
