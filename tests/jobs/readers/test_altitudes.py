"""Altitudes that series files state."""

import pytest

ROWS = "2021-06-20 12:00Z;900{}\n2021-06-20 13:00Z;910{}\n"
PLACE = "# Latitude: 4.6\n# Longitude: -74.1\n"


def altitude_m(plan):
    (planned,) = plan.planned
    return planned.site.altitude_m


def in_a_comment(text):
    return f"{PLACE}# {text}\ntime;GHI (W/m2)\n{ROWS.format('', '')}"


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        ("Elevation: 1000 ft", 304.8),
        ("Elevation (ft): 1000", 304.8),
        ("ELEVATION [feet]: 1,000", 304.8),
        ("Elev: 1000'", 304.8),
        ("Altitud: 2.640 msnm", 2640),
        ("Altitude: 2,640 m", 2640),
        ("Altitud: 2 640 m", 2640),
        ("Altitude: 1,234.5 m", 1234.5),
        ("Altitud: 1.234,5", 1234.5),
        ("Elevation: 2.640 km", 2640),
        ("Elevation: 264.125", 264.125),
        ("Altitud: 12,5 m", 12.5),
        ("Elevation: -9999 ft", None),
    ],
)
def test_an_altitude_above_the_header(read, text, metres):
    assert altitude_m(read(in_a_comment(text))) == pytest.approx(metres)


@pytest.mark.parametrize("number", ["2.640", "2,640"])
def test_an_altitude_with_two_readings_is_left_out_with_its_cause(read, number):
    plan = read(in_a_comment(f"Altitude: {number}"))
    assert altitude_m(plan) is None
    assert any(f"{number!r}: its mark could set off" in note.message for note in plan.notes)
    assert altitude_m(read(in_a_comment(f"Altitude: {number}"), altitude_m=2640)) == 2640


@pytest.mark.parametrize(
    ("header", "cell", "metres"),
    [("elevation (ft)", "1000", 304.8), ("elevation_ft", "1000", 304.8), ("Altitud (msnm)", "2.640", 2640)],
)
def test_an_altitude_in_a_column(read, header, cell, metres):
    text = f"{PLACE}time;GHI (W/m2);{header}\n" + ROWS.format(f";{cell}", f";{cell}")
    assert altitude_m(read(text)) == pytest.approx(metres)


def test_the_suns_elevation_is_no_altitude(read):
    rows = "".join(f"2021-06-20 {hour}:00Z;700;{hour * 4}\n" for hour in range(13, 19))
    assert altitude_m(read(f"{PLACE}time;GHI (W/m2);elevation\n{rows}")) is None


@pytest.mark.parametrize(("source", "metres"), [("NASA/POWER", None), ("Our roof", 706)])
def test_powers_sam_and_epw_files_give_no_altitude(read, source, metres):
    sam = f"Source,Latitude,Longitude,Time Zone,Elevation\n{source},4.6,-74.1,-5,706\nyear,month,day,hour,ghi\n"
    assert altitude_m(read(f"{sam}2021,6,20,11,900\n2021,6,20,12,910\n")) == metres
    rows = "".join(f"2021,6,20,{hour},0,?,20,10,50,90000,0,0,0,900,700,200{',0' * 19}\n" for hour in (12, 13))
    for in_location, in_comments in ((source, ""), ("", source)):
        head = f"LOCATION,A,,,{in_location},,4.6,-74.1,-5,706\nCOMMENTS 1,{in_comments}\nDATA PERIODS,1,1,Data\n"
        assert altitude_m(read(head + rows, "a.epw")) == metres
