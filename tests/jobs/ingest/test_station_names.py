"""Different names never share a site or a dataset, and the same name always does."""

import unicodedata

import pytest

from warehouse.names import is_id, marked_id, name_key, slug

pytestmark = [pytest.mark.one_writer, pytest.mark.topics()]
LONG = "Planta piloto de tratamiento de aguas de la Universidad Nacional, techo "
DIFFERENT = [
    ("Roof A+", "Roof A-"),
    ("Roof A", "Roof A*"),
    ("Tilt 1.5", "Tilt 1/5"),
    ("रामपुर", "रामपूर"),
    ("บ้านดี", "บ้านดู"),
    ("カド", "カト"),
    ("Май", "Маи"),
    (LONG + "norte", LONG + "sur"),
]


@pytest.fixture
def load(tilthouse, tmp_path):
    """Ingest two days of stations, each given by its name, its temperature and perhaps its latitude."""

    def load(*stations, flags=(), month=1, code=0):
        lines = ["station,date,temp_air (C)" + (",latitude,longitude" if len(stations[0]) > 2 else "")]
        for name, temperature, *latitude in stations:
            place = f",{latitude[0]},-74" if latitude else ""
            lines += [f'"{name}",2021-{month:02d}-{day},{temperature}{place}' for day in (20, 21)]
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.csv"
        path.write_text("\n".join(lines), encoding="utf-8")
        return tilthouse("ingest", path, "--no-refresh", *flags, code=code)

    return load


def temperatures(tilthouse, key="site"):
    rows = tilthouse.rows(f"select {key} as key, list(temp_air_c order by start_utc) as found from weather group by 1")
    return {row["key"]: row["found"][::2] for row in rows}


@pytest.mark.parametrize(("one", "other"), DIFFERENT)
def test_names_that_give_one_id_are_told_apart(one, other):
    assert slug(one) == slug(other)
    ids = {marked_id(slug(name), name) for name in (one, other)}
    assert len(ids) == 2
    assert all(map(is_id, ids))


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("São José +", " SAO  JOSE+"),
        ("Sao_Paulo", "sao\N{NO-BREAK SPACE}paulo"),
        ("Hà Nội", "Ha Noi"),
        ("İzmir", "izmir"),
        *((name, unicodedata.normalize("NFD", name)) for name in ("Ñuñoa", "カド", "서울")),
    ],
)
def test_case_spacing_normal_form_and_latin_accents_make_no_other_name(one, other):
    assert name_key(one) == name_key(other)


@pytest.mark.parametrize(("one", "other"), [DIFFERENT[0], DIFFERENT[3], DIFFERENT[-1]])
def test_in_one_file_and_in_later_ones(tilthouse, load, one, other):
    load((one, 10, 4.6), (other, 20, 4.627))
    load((other.upper(), 21, 4.627), month=2)
    load((other, 22), (one, 12), month=3)
    assert sorted(temperatures(tilthouse).values()) == [[10, 12], [20, 21, 22]]


def test_across_files_the_first_keeps_the_plain_id(tilthouse, load):
    load(("Roof A+", 10, 4.6))
    assert "--site roof_a" in load(("Roof A-", 11), code=1).err
    assert "--site roof_a" in load(("Roof A-", 20, 4.6)).err
    load(("Roof A-", 21, 4.6), ("roof  a +", 11, 4.6), month=2)
    assert temperatures(tilthouse) == {"roof_a": [10, 11], marked_id("roof_a", "Roof A-"): [20, 21]}


def test_a_renamed_site_is_still_joined_by_its_station(tilthouse, load):
    tilthouse("site", "set", "roof_a", "--lat", 4.6, "--lon", -74, "--name", "Library", "--no-refresh")
    load(("Roof A-", 20, 4.627), ("Roof A+", 10, 4.6))
    assert temperatures(tilthouse)["roof_a"] == [10]


def test_an_id_with_coordinates_from_an_earlier_version_is_still_joined(tilthouse, load):
    for site, name, latitude in (("roof_a_4.600n_74.000w", "Roof A+", 4.6), ("roof_a_6.000n_74.000w", "Roof A-", 6)):
        tilthouse("site", "set", site, "--lat", latitude, "--lon", -74, "--name", name, "--no-refresh")
    load(("Roof A+", 10, 4.6), ("Roof A-", 20, 6))
    assert temperatures(tilthouse) == {"roof_a_4.600n_74.000w": [10], "roof_a_6.000n_74.000w": [20]}


@pytest.mark.parametrize(("one", "other"), [("Tilt +10", "Tilt -10"), ("S1", "S2"), ("+", "-")])
def test_sensors_of_one_site_get_a_dataset_each(tilthouse, load, one, other):
    flags = ("--site", "lab", "--lat", 4.6, "--lon", -74)
    load((one, 10), (other, 20), flags=flags)
    load((other, 21), (one, 11), flags=flags, month=2)
    assert sorted(temperatures(tilthouse, "dataset").values()) == [[10, 11], [20, 21]]


@pytest.mark.parametrize("is_one_file", [True, False])
def test_site_import_keeps_them_apart_and_their_files_find_them(tilthouse, load, tmp_path, is_one_file):
    rows = ["Roof A+,4.6,-74", "Roof A-,4.627,-74"]
    for text in ["\n".join(rows)] * 2 if is_one_file else rows * 2:
        (tmp_path / "sites.csv").write_text(f"site,latitude,longitude\n{text}")
        tilthouse("site", "import", tmp_path / "sites.csv", "--no-refresh")
    load(("Roof A-", 20))
    found = tilthouse.rows("select distinct name, latitude_deg, temp_air_c from sites left join weather using (site)")
    assert sorted(tuple(row.values()) for row in found) == [("Roof A+", 4.6, None), ("Roof A-", 4.627, 20)]


def test_site_import_says_when_a_name_moves_a_site(tilthouse, tmp_path):
    def notes(latitude_deg):
        (tmp_path / "sites.csv").write_text(f"name,latitude,longitude\nRepelón,{latitude_deg},-75")
        return tilthouse("site", "import", tmp_path / "sites.csv", "--no-refresh").err

    assert "moves" not in notes(10.5) + notes(10.5)
    moved = notes(10.51)
    assert "repelon exists already, and moves 1.1 km" in moved
    assert "site set repelon --lat 10.5 --lon -75.0" in moved
