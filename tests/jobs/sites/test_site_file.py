import pytest

from jobs.sites.site_file import read_sites
from warehouse.errors import TilthouseError


@pytest.fixture
def sites(tmp_path):
    def sites(text, decimal=None):
        (tmp_path / "sites.csv").write_text(text, encoding="utf-8")
        return list(read_sites(tmp_path / "sites.csv", decimal).values())

    return sites


@pytest.mark.parametrize(
    "text",
    [
        'site,latitude,longitude,altitude\nx,4.61,-74.08,"2,640"',
        "Sitio;Latitud;Longitud;Altitud (m s. n. m.)\nx;4,610;-74,080;2.640",
        "Nome do local;Latitude;Longitude oeste;Cota\nx;4,61;74,08;2 640 m\nFonte: IBGE",
        "site,lat,lon,elevation_ft\nx,4.61,-74.08,8661.4",
        'site,lat,lon,elevation\n,°,°,pies\n# surveyed, twice\n#1,4.61,-74.08,"8,661.4"',
        "site,lat,lon,alt\nx,4.61,-74.08,8661.4 ft\nTotal,4.61,-74.08,8661.4",
        "site,lat,lon,alt (km)\nx,4.61,-74.08,2.640",
    ],
)
def test_every_spelling_gives_the_same_place(sites, text):
    (site,) = sites(text)
    assert (site["latitude_deg"], site["longitude_deg"]) == (4.61, -74.08)
    assert site["altitude_m"] == pytest.approx(2640, abs=0.1)


@pytest.mark.parametrize(
    ("row", "thousands", "decimals"), [("x;4;-74;2,640", "point", "comma"), ("x;4.610;-74.08;2.640", "comma", "point")]
)
def test_a_doubtful_altitude_is_refused_with_remedies_that_work(sites, row, thousands, decimals):
    text = f"site;lat;lon;altitude\n{row}"
    with pytest.raises(TilthouseError, match=f"line 2.*For thousands, give --decimal {thousands}"):
        sites(text)
    assert [sites(text, mark)[0]["altitude_m"] for mark in (thousands, decimals)] == [2640, 2.64]
    assert sites(text, thousands)[0]["latitude_deg"] < 5


def test_an_altitude_is_a_number_or_missing(sites):
    assert not any("altitude_m" in site for site in sites("site,lat,lon,alt (ft)\na,4,5,s/d\nb,4,6,-999\nc,4,7,"))
    with pytest.raises(TilthouseError, match="'high' in column 'alt' is not a number"):
        sites("site,lat,lon,alt\na,4,5,high")


@pytest.mark.parametrize(
    ("columns", "cells", "group"),
    [("Estado", "São Paulo", "São Paulo"), ("Estado", "Activa", None), ("Región;Grupo", "Sur;Costa", "Costa")],
)
def test_a_region_stands_in_for_a_group(sites, columns, cells, group):
    (site,) = sites(f"Município;{columns};Lat;Lon\nSão José;{cells};-23,2;-45,9")
    assert (site["name"], site.get("site_group")) == ("São José", group)


def test_the_real_tables(samples):
    heights = [site["altitude_m"] for site in read_sites(samples / "cases/sites_thousands.csv").values()]
    assert heights == [520, 2640, 2640]
    written = [line.split(";")[:2] for line in (samples / "cases/sites_spanish.csv").read_text("utf-8").splitlines()]
    found = read_sites(samples / "cases/sites_spanish.csv").values()
    assert [[site["name"], site["site_group"]] for site in found] == written[1:]


@pytest.mark.parametrize("column", ["id", "site"])
def test_codes_that_differ_in_a_symbol_stay_apart_in_separate_imports(tilthouse, tmp_path, column):
    for row in ("A+,North,4,-74", "A-,South,4,-74", "A+,North,5,-74", "A-,South,3,-74"):
        (tmp_path / "sites.csv").write_text(f"{column},name,lat,lon\n{row}")
        tilthouse("site", "import", tmp_path / "sites.csv", "--no-refresh")
    found = tilthouse.rows("select name, latitude_deg from sites order by name")
    assert found == [{"name": "North", "latitude_deg": 5}, {"name": "South", "latitude_deg": 3}]


def test_a_group_is_kept_as_written(tilthouse):
    tilthouse("site", "set", "uribia", "--lat", 11.7, "--lon", -72.3, "--group", " La  Guajira", "--no-refresh")
    assert tilthouse.value("select site_group from sites") == "La Guajira"
    assert "1 to 64 printable" in tilthouse("site", "set", "uribia", "--group", "x" * 65, code=2).err


@pytest.mark.parametrize(
    "text",
    [
        "site,lat,N/S,lon,E/W\nx,33.4,S,70.6,W",
        "site,lat,,lon,,alt\nx,4.6,N,74.1,O,2640",
        "site,Lat grados,Lat minutos,Lon grados,Lon minutos\nx,4,42,-74,4",
    ],
)
def test_a_coordinate_in_several_columns_is_refused(sites, text):
    with pytest.raises(TilthouseError, match="goes on in the next column"):
        sites(text)


def test_a_hemisphere_that_only_repeats_the_sign_is_passed_over(sites):
    (site,) = sites("site,lat,N/S,lon,E/W\nx,-33.4,S,70.6,E")
    assert (site["latitude_deg"], site["longitude_deg"]) == (-33.4, 70.6)


def test_an_aspect_beside_the_longitude_is_no_hemisphere(sites):
    assert [site["longitude_deg"] for site in sites("site,lat,lon,aspect\nx,19.1,72.9,W\ny,13.1,80.3,S")] == [
        72.9,
        80.3,
    ]
