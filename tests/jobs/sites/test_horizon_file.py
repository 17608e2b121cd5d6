import json

import numpy as np
import pytest

from jobs.readers.files.source import FileError, unpack
from jobs.sites.horizon_file import read_horizon

AZIMUTHS, ELEVATIONS = (0, 90, 180, 270), (3.5, 20, 0, 8)
FROM_SOUTH = [(-180.0, 3.5), (-90.0, 20.0), (0.0, 0.0), (90.0, 8.0), (180.0, 3.5)]
PVGIS_JSON = json.dumps(
    {
        "inputs": {"location": {"latitude": 45.0, "longitude": 8.0, "elevation": 250.0}},
        "outputs": {"horizon_profile": [{"A": a, "H_hor": h} for a, h in FROM_SOUTH]},
    }
)
PVGIS_CSV = (
    "Latitude (deg.): 45.000\r\nLongitude (deg.): 8.000\r\n\r\nA\t\tH_hor\t\tA_sun(w)\t\tH_sun(w)\r\n"
    + "".join(f"{a}\t\t{h}\t\t{a}\t\t11.0\r\n" for a, h in FROM_SOUTH)
    + "\r\nA: Azimuth (0 = S, 90 = W, -90 = E) (degree)\r\nH_hor: Horizon height (degree)\r\n\r\nPVGIS, 2001-2026"
)


@pytest.fixture
def profile(tmp_path):
    def profile(text):
        (tmp_path / "horizon.csv").write_text(text, encoding="utf-8", newline="")
        return read_horizon(unpack(tmp_path / "horizon.csv")[0])

    return profile


@pytest.mark.parametrize(
    "text",
    [
        "azimuth,elevation\n0,3.5\n90,20\n180,0\n270,8\n",
        "horizon_azimuth,horizon_elevation\n270,8\n180,0\n90,20\n0,3.5",
        "\ufeffCerro norte\r\n\r\nElevación (°);Acimut (°)\r\n0;180\r\n3,5;0\r\n;\r\n8;270\r\n20;90\r\n",
        "Az Height\n0° 3.5°\n90° 20°\n180° -1°\n180° 0°\n270° 8°\n360° 3.5°\n",
        PVGIS_JSON,
        PVGIS_CSV,
    ],
)
def test_every_form_gives_the_same_skyline(profile, text):
    found = profile(text)
    assert found.horizon.elevation_at(np.array([*AZIMUTHS, 45, 315])).tolist() == [*ELEVATIONS, 11.75, 5.75]
    assert found.place.latitude_deg == (45 if "H_hor" in text else None)
    assert not found.notes


@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)])
@pytest.mark.parametrize("first", range(6))
def test_upright_edges_keep_their_sides_wherever_the_file_starts(profile, order, first):
    points = np.roll(["200,0", "300,0", "300,30", "20,30", "20,0", "100,0"], first)[order]
    horizon = profile("\n".join(["azimuth,elevation", *points])).horizon
    assert horizon.elevation_at(np.array([299, 301, 0, 19, 21])).tolist() == [0, 30, 30, 30, 0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,3\n90,4\n180,3\n270,1", "needs a header"),
        ('{"message": "Location over the sea"}', "needs a header"),
        ("azimuth,elevation\n-90,10\n0,5\n90,3\n180,0", "If south is 0 in this file, add 180"),
        ("azimuth (0 = S),elevation\n0,5\n90,3\n180,0\n270,0", "clockwise from north"),
        ("azimuth,elevation (m)\n0,50\n90,30\n180,0\n270,0", "must be in degrees"),
        ("azimuth,horizon_zenith\n0,85\n180,85", "needs a header"),
        ("azimuth,elevation\n0,2500\n90,3", "cannot be 2500"),
        ("azimuth,elevation\n0,5\n90,\n180,0", "needs two numbers"),
        ("azimuth,elevation\n0,5,5\n90,3,5", "Check the decimal mark"),
        ("azimuth,elevation\n60,20\n120,20", "Describe the whole circle"),
        ("azimuth,elevation\n90,5\n0,1\n270,2\n90,9\n180,0\n10,0\n300,0", "two elevations"),
        ("azimuth,elevation,height\n0,5,7\n180,5,7", "Keep one"),
        ("azimuth,elevation\n", "from 2 to 3,601 points"),
        ("azimuth,elevation\n" + "1,1\n" * 5000, "from 2 to 3,601 points"),
    ],
    ids=lambda text: text[:30],
)
def test_what_could_mislead_is_refused(profile, text, message):
    with pytest.raises(FileError, match=message):
        profile(text)


@pytest.mark.parametrize(
    "header",
    ["Azimuth (South=0);Compass (N=0, S=180);Elevation", "Azimute (0 = sul);Direção;Elevação\n°;°;°"],
)
def test_of_two_azimuths_that_from_north_is_used(profile, header):
    found = profile(f"{header}\n-180;0;3,500\n-90;90;20\n0;180;0\n90;270;8")
    assert (found.horizon.azimuth_deg, found.horizon.elevation_deg) == (AZIMUTHS, ELEVATIONS)


def test_a_real_survey_with_two_azimuths(samples):
    horizon = read_horizon(unpack(samples / "cases/horizon_two_azimuths.csv")[0]).horizon
    assert horizon.elevation_at(np.array([40, 70, 120])).tolist() == [0, 25, 25]
