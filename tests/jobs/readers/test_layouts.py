"""Tables as stations export them: their times, headers, widths and comments."""

from datetime import datetime, time

import numpy as np
import pandas as pd
import polars as pl
import pvlib
import pytest
import xlsxwriter

from jobs.ingest.advising import following
from jobs.ingest.options import checked_options
from jobs.readers.files.source import FileError
from jobs.readers.parse.layout import Options
from tests.support.in_memory import compute, load
from tests.support.stations import made_up, station
from warehouse.frames import seconds

AT = (-33.4, -70.6)
SKY = made_up(*AT, first="2021-01-13", days=3, cloudiness=0.2)
TIMES = pd.to_datetime(SKY.start_s - 4 * 3600, unit="s")
GHI, TEMP = SKY.ghi.round(1), (SKY.dhi / 10 + 5).round(1)
CLOCK = {"zone": -4 * 3600, "label": "start"}


def lines(pattern, times=TIMES):
    """A row for each hour, from a pattern with the fields t, ghi and temp."""
    return "".join(
        pattern.format(t=t, ghi=ghi, temp=temp) + "\n" for t, ghi, temp in zip(times, GHI, TEMP, strict=True)
    )


def assert_is_the_sky(found, has_temperature=True):
    np.testing.assert_array_equal(seconds(found["start_utc"]), SKY.start_s)
    np.testing.assert_allclose(found["ghi_w_m2"], GHI, atol=1e-3)
    if has_temperature:
        np.testing.assert_allclose(found["temp_air_c"], TEMP, atol=1e-3)


PLAIN = lines("{t:%F %R},{ghi},{temp}")
TWELVE_HOURS = "Date,Time,GHI,Temp\n" + lines("{t:%D},{t:%I:%M:%S %p},{ghi},{temp}")
TWO_LINES = ",,Solar,Max solar,Air\nDate,Time,Rad,Rad,Temp\n" + lines("{t:%F},{t:%R},{ghi},1300,{temp}")
TABLES = {
    "seconds": "Date,Time,GHI,Temp\n" + lines("{t:%F},{t:%T},{ghi},{temp}"),
    "time first": "Hora;Fecha;GHI;Temp\n" + lines("{t:%T};{t:%d/%m/%Y};{ghi};{temp}"),
    "AM and PM": TWELVE_HOURS,
    "a and p": TWELVE_HOURS.replace(":00 AM", "a").replace(":00 PM", "p"),
    "a. m. and p. m.": TWELVE_HOURS.replace(" AM", "\u202fa.\xa0m.").replace(" PM", " p. m."),
    "AM in its own column": "Date,Time,AM/PM,GHI,Temp\n" + lines("{t:%D},{t:%I:%M,%p},{ghi},{temp}"),
    "hour, minute and AM": "Date,Hour,Minute,,GHI,Temp\n" + lines("{t:%D},{t:%I},0,{t:%p},{ghi},{temp}"),
    "times with points": "Date,Time,GHI,Temp\n" + lines("{t:%F},{t:%H.%M.%S},{ghi},{temp}"),
    "times without marks": "Date,Time,GHI,Temp\n" + lines("{t:%Y%m%d},{t:%H%M%S},{ghi},{temp}"),
    "times under an unknown name": "Date,Heure,GHI,Temp\n" + lines("{t:%F},{t:%T},{ghi},{temp}"),
    "two header lines": TWO_LINES,
    "two header lines, repeated": TWO_LINES + "".join(TWO_LINES.splitlines(True)[:2]),
    "names, more names and units": "Date,Solar,Air\n,Radiation,Temp\n,W/m2,C\n" + PLAIN,
    "a month's name as a word": ",,Solar,Temp\nDate,Time,Rad.,Out\n" + lines("{t:%F},{t:%R},{ghi},{temp}"),
    "names over units": ",GHI,Temp\nDate,W/m2,C\n" + PLAIN,
    "merged header cells": ",Radiation,,Temperature,\nDate,Max,Mean,Max,Mean\n" + lines("{t},1300,{ghi},45,{temp}"),
    "a title in several cells": "Station,Santiago,Chile\nDate,GHI,Temp\n" + PLAIN,
    "fixed widths, with blanks": "Date        Time   Wind dir  Solar radiation  Air temp\n"
    + lines("{t:%F}  {t:%R}  {t.hour:8}  {ghi:15}  {temp:8}").replace("       7  ", " " * 10),
    "flush left, with an empty column": "Timestamp          Notes    Solar rad (W/m2)  Air temp\n"
    + "=" * 54
    + "\n"
    + lines("{t:%F %R}            {ghi:<18}{temp}"),
    "fixed widths and PM": "    Date      Time     GHI   Temp\n" + lines("{t:%D}  {t:%I:%M %p}{ghi:8}{temp:7}"),
    "fixed widths from pandas": pd.DataFrame({"time": TIMES, "Global rad": GHI, "Air temp": TEMP}).to_string(
        index=False
    ),
    "names that do not line up": "date time ghi temp\n" + lines("{t:%F %R}{ghi:12}{temp:12}"),
    "one name that does not line up": "timestamp ghi temp\n" + lines("{t:%F %R}{ghi:12}{temp:12}"),
    "fixed widths and decimal commas": "Latitud -33,4   Longitud -70,6\nFecha      Hora    Rad global   Temp aire\n"
    + lines("{t:%F %R}{ghi:13}{temp:12}").replace(".", ","),
    "fixed widths and quotes": 'time "global rad" temp\n' + lines('{t:%FT%R} "{ghi:06}" {temp:6}'),
    "single spaces and one name for the stamp": "timestamp ghi temp\n" + lines("{t:%F %R} {ghi} {temp}"),
    "single spaces and PM": "date time ghi temp\n" + lines("{t:%D %I:%M %p} {ghi} {temp}"),
    "a header in a comment": "# Run 4 of 12\n# date time ghi temp\n" + lines("{t:%F %R} {ghi} {temp}"),
    "a fixed header in a comment": "#     date  time     ghi   temp\n" + lines("{t:%F %R}{ghi:8}{temp:7}"),
    "comments everywhere": "# 2021,1,13\nDate,GHI,Temp\n"
    + "# gain, 1.02, 0.98\n" * 6
    + PLAIN.replace("2021-01-14 03", "#Cleaned\n// 5,6\n% 2021-01-14 03:00,9,9\n! new fuse\n-----\n2021-01-14 03")
    + "#END of file\n* checked 2 times\n",
}


@pytest.mark.parametrize("name", TABLES)
def test_each_layout_gives_the_same_rows(rows, name):
    assert_is_the_sky(rows(TABLES[name], at=AT, **CLOCK))


@pytest.mark.parametrize("at", [AT, (40.4, -3.7)])
def test_a_few_bright_rows_of_minutes_need_no_unit(rows, at):
    text = "Date,Time,GHI\n2021-02-20,12:00:00,790\n2021-02-20,12:10:00,805\n2021-02-20,12:20:00,815\n"
    assert rows(text, at=at)["ghi_w_m2"].to_list() == [790, 805, 815]


@pytest.mark.parametrize("midnight", ["00:00", "24:00", "text"])
@pytest.mark.parametrize("shown", ["h:mm:ss AM/PM", "[h]:mm:ss"])
def test_dates_and_times_in_a_workbook(rows, tmp_path, midnight, shown):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet, as_date, as_time = book.add_worksheet(), *(book.add_format({"num_format": f}) for f in ("d/m/yy", shown))
        sheet.write_row(0, 0, ["Date", "Time", "GHI", "Temp"])
        for number, (start, ghi, temp) in enumerate(zip(TIMES, GHI, TEMP, strict=True), start=1):
            end = start + pd.Timedelta("1h")
            day = start if midnight == "24:00" else end
            sheet.write_datetime(number, 0, datetime.combine(day, time()), as_date)
            clock = f"{end:%I:%M:%S %p}" if midnight == "text" else (end - day.floor("D")) / pd.Timedelta("1D")
            sheet.write(number, 1, clock, as_time)
            sheet.write_row(number, 2, [ghi, temp])
    assert_is_the_sky(rows(tmp_path / "book.xlsx", at=AT, zone=-4 * 3600, label="end"))


@pytest.mark.parametrize("over", ["Tilted", "Net", "Max"])
def test_a_word_above_a_name_can_rule_it_out(rows, over):
    assert "ghi_w_m2" not in rows(f",{over},Air\nDate,Radiation,Temp\n" + PLAIN, at=AT, **CLOCK).columns


@pytest.mark.parametrize(
    "comment",
    [
        "# lat=-33.4 lon=-70.6",
        '# {"lat": "-33.4", "lon": "-70.6"}',
        "// Lat/Lon: -33.4, -70.6",
        "# lon, lat: -70.6 -33.4",
        "% Coordenadas: (-33.4,-70.6)",
        "# Roof 2, 33.4°S 70.6°W",
        "# 70°36'W 33°24'S",
    ],
)
@pytest.mark.parametrize("where", ["{0}\nDate,GHI,Temp\n{1}", "Date,GHI,Temp\n{0}\n{1}", "Date,GHI,Temp\n{1}{0}"])
def test_coordinates_in_a_comment(read, comment, where):
    (planned,) = read(where.format(comment, PLAIN), **CLOCK).planned
    assert (planned.site.latitude_deg, planned.site.longitude_deg) == pytest.approx(AT)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        (PLAIN, {"2": "ghi", "3": "temp_air"}),
        ("Logger 7\n" + lines("{t:%F};{t:%T};{ghi};{temp}"), {"#3": "ghi:W/m2", "column 4": "temp_air"}),
        ("# From the roof\n" + lines("{t:%F %R}{ghi:8}{temp:7}"), {"3": "ghi", "4": "temp_air"}),
        (
            lines("{t:%Y,%j,%H},{ghi},{temp}"),
            {"1": "year", "2": "day_of_year", "3": "hour", "4": "ghi", "5": "temp_air"},
        ),
        ("Date,Solar,Solar,Temp\n" + lines("{t},7,{ghi},{temp}"), {"3": "ghi"}),
        ("Logger 7, roof\n" + PLAIN, {"2": "ghi", "3": "temp_air"}),
        ("Date,,Temp\n" + PLAIN, {"2": "ghi"}),
        ("Date,1,2\n" + PLAIN, {"#2": "ghi", "#3": "temp_air"}),
        ("Date,3,Temp\n" + PLAIN, {"3": "ghi"}),
    ],
    ids=range(9),
)
def test_columns_by_position(rows, text, columns):
    assert_is_the_sky(rows(text, at=AT, columns=columns, **CLOCK))


@pytest.mark.parametrize("columns", [{}, {"Solar": "ghi"}])
def test_advice_tells_repeated_names_apart(rows, columns):
    text = "Date,Solar,Solar,Temp\n" + lines("{t},7,{ghi},{temp}")
    with pytest.raises(FileError, match=r"'Solar \(column 2\)' and 'Solar \(column 3\)'") as refusal:
        rows(text, at=AT, columns=columns, **CLOCK)
    advised = following(refusal.value.advice[1], Options(columns=columns))
    assert_is_the_sky(rows(text, at=AT, columns=advised.columns, **CLOCK))


def test_a_position_beyond_the_last_column_is_refused(rows):
    with pytest.raises(FileError, match="'9', but it has only"):
        rows(PLAIN, at=AT, columns={"2": "ghi", "9": "dni"})


@pytest.mark.parametrize("top", ["time", "time (UTC)", "# Time zone: UTC-3\ntime"])
def test_stamps_keep_their_own_offsets(read, top):
    (planned,) = read(f"{top},GHI,Temp\n" + lines("{t:%FT%T}-04:00,{ghi},{temp}"), at=AT).planned
    assert_is_the_sky(planned.series.rows)
    assert planned.series.time_convention == "the offsets in the file, labelled at the start"
    assert not any("UTC" in note.message for note in planned.series.notes)


def on_true_solar_time(start_s, longitude_deg):
    times = pd.to_datetime(start_s, unit="s")
    equation_min = pvlib.solarposition.equation_of_time_spencer71(times.day_of_year.to_numpy())
    return start_s + longitude_deg * 240 + equation_min * 60


@pytest.mark.parametrize(
    ("top", "timezone"),
    [("time", "true-solar"), ("True solar time", None), ("Fecha (hora solar verdadera)", None)]
    + [(f"# {remark}\ntime", None) for remark in ("Time reference: TST", "Times are in apparent solar time")],
)
def test_true_solar_time_as_stated(rows, top, timezone):
    found = rows(f"{top},GHI,Temp\n{PLAIN}", at=AT, label="start", zone=checked_options(timezone=timezone).zone)
    solar_s = on_true_solar_time(seconds(found["start_utc"]), AT[1])
    np.testing.assert_allclose(solar_s, SKY.start_s - 4 * 3600, atol=60)


@pytest.mark.parametrize("name", ["greensboro", "miami", "sand_point"])
@pytest.mark.parametrize("is_solar", [True, False])
def test_true_solar_time_is_told_from_a_zone_by_the_equation_of_time(read, name, is_solar):
    year = station(name)
    at = year.location.latitude_deg, year.location.longitude_deg
    edges_s = np.r_[year.start_s, year.start_s[-1] + 3600]
    edges_s = on_true_solar_time(edges_s, at[1]) if is_solar else edges_s + round(at[1] / 15) * 3600
    hours_s = np.arange(edges_s[0] // 3600 + 1, edges_s[-1] // 3600) * 3600
    ghi = np.diff(np.interp(hours_s, edges_s, np.r_[0, year.ghi.cumsum()]))
    text = pd.DataFrame({"time": pd.to_datetime(hours_s[1:], unit="s"), "ghi": ghi}).to_csv(index=False)
    (planned,) = read(text, at=at).planned
    assert (planned.series.time_convention == "true solar time, labelled at the end") == is_solar


def davis(degrees, mph):
    top = (
        "                  Temp     Hi    Low   Wind                Solar   Solar Hi Solar    In\n"
        "  Date    Time     Out   Temp   Temp  Speed    Bar   Rain   Rad.  Energy    Rad.   Temp\n"
    )
    body = ""
    for start, ghi, temp in zip(TIMES, GHI, TEMP, strict=True):
        end = start + pd.Timedelta("1h")
        body += (
            f"{end:%d/%m/%y %I:%M%p}"[:-1].lower() + f"{degrees(temp):7.2f}   40.0    2.0{3 * mph:7.1f} 1013.0   0.00"
        )
        body += f"{ghi:7}   10.00    1200{degrees(21):7.1f}\n"
    return top + "-" * 87 + "\n" + body


@pytest.mark.parametrize(("degrees", "mph"), [(float, 1.609), (float, 0.447), (lambda c: c * 1.8 + 32, 1)])
@pytest.mark.parametrize("has_tabs", [False, True])
def test_weatherlink(read, degrees, mph, has_tabs):
    text = davis(degrees, mph)
    if has_tabs:
        top = "\t\tTemp\tHi\tLow\tWind\t\t\tSolar\tSolar\tHi Solar\tIn\n"
        text = top + "\n".join("\t".join(line.split()) for line in text.splitlines()[1:] if "--" not in line)
    plan = read(text, at=AT, zone=-4 * 3600)
    found = plan.planned[0].series.rows
    assert_is_the_sky(found)
    assert (plan.formats, found["wind_speed_m_s"][0]) == (["Davis WeatherLink"], pytest.approx(1.34, abs=0.05))
    assert not {"pressure_hpa", "precipitation_mm"} & set(found.columns)


def ninja(names, units, pattern, parameters=""):
    top = f"# Renewables.ninja (Point API) - -33.400, -70.600 - Version: 1.3\n# Units: time in UTC, {units}\n"
    top += f'# {{"params": {{"header": true{parameters}}}}}\ntime,local_time,{names}\n'
    return top + lines("{t:%F %R},2000-01-01 00:00," + pattern, TIMES + pd.Timedelta("4h"))


def ninja_pv(tilt):
    units = "electricity in kW, irradiance_direct in W/m², irradiance_diffuse in W/m², temperature in °C"
    names = "electricity,irradiance_direct,irradiance_diffuse,temperature"
    return ninja(names, units, "0.5,{ghi},0,{temp}", f', "tracking": "0", "tilt": "{tilt}"')


def test_renewables_ninja_weather(read):
    text = ninja("swgdn,swtdn,t2m", "swgdn in W/m², swtdn in W/m², t2m in ºC", "{ghi},1300,{temp}")
    (planned,) = read(text).planned
    assert_is_the_sky(planned.series.rows)
    assert (planned.site.latitude_deg, planned.load.dataset.origin, planned.series.notes) == (AT[0], "modelled", [])


def test_renewables_ninja_pv_is_horizontal_only_if_flat_and_never_a_measurement(rows):
    assert_is_the_sky(rows(ninja_pv(0)))
    assert rows(ninja_pv(35)).columns == ["start_utc", "duration_s", "temp_air_c"]
    with pytest.raises(FileError, match="simulated"):
        rows(ninja_pv(35), system="roof", columns={"electricity": "power:kW"})


@pytest.mark.second_tier
class TestRealFiles:
    def test_date_and_time(self, rows, samples):
        assert rows(samples / "cases/date_and_time.csv", at=AT, **CLOCK)["ghi_w_m2"].to_list() == [800, 810, 820]

    def test_weatherlink(self, rows, samples):
        found = rows(samples / "cases/davis_paneles_downld02.txt", at=(24.8, -107.4))
        assert (found.height, found["start_utc"][0]) == (481, datetime(2018, 12, 2, 7))
        assert found["ghi_w_m2"][:288].sum() / 12 == pytest.approx(3963, abs=1)
        assert found["wind_speed_m_s"][2] == pytest.approx(1.6 / 3.6)

    def test_renewables_ninja(self, read, samples):
        (planned,) = read(samples / "cases/ninja_IRR_2019_MAD.csv").planned
        assert (planned.site.latitude_deg, planned.site.longitude_deg) == (40.419, -3.704)
        assert planned.series.rows["ghi_w_m2"].mean() * 24 == pytest.approx(5241, abs=1)

    def test_true_solar_time(self, samples):
        results = compute(["broadband orientation"], load(samples / "cases/true_solar_time.csv", at=(48, 7.85)))
        months = results.row(
            "select min(azimuth_deg) as least, max(azimuth_deg) as most from broadband(optimum_orientation) "
            "where facing = 'free' and period not in ('year', 'djf', 'mam', 'jja', 'son')"
        )
        assert (months["least"], months["most"]) == pytest.approx((180, 180), abs=4)

    def test_two_real_years_in_tmy3s_layout(self, rows, samples):
        found = pl.concat(rows(samples / f"cases/tmy3_layout_{year}.csv") for year in (2021, 2022))
        assert found["start_utc"].n_unique() == 17_520


def daily(dates):
    return "Date,Temp (C)\n" + "".join(f"{date},15\n" for date in dates)


SPRING = pd.date_range("2021-03-01", "2021-04-30")


@pytest.mark.parametrize("days", [SPRING, SPRING[:3], SPRING[::-1]])
def test_a_year_of_two_digits_that_comes_first_is_not_taken_for_the_day(rows, days):
    with pytest.raises(FileError, match="year comes first with two digits"):
        rows(daily(days.strftime("%y/%m/%d")), at=AT)


def test_dates_that_a_spreadsheet_has_half_converted_are_refused(rows):
    half_converted = [f"{day:%Y-%d-%m}" if day.day <= 12 else f"{day:%d/%m/%Y}" for day in SPRING]
    with pytest.raises(FileError, match="day and month swapped") as refusal:
        rows(daily(half_converted), at=AT)
    assert refusal.value.line == 2


@pytest.mark.parametrize(
    "dates",
    [
        SPRING.strftime("%d/%m/%y"),
        sorted(pd.date_range("2021-01-01", "2021-12-31").strftime("%d/%m/%Y")),
        [*pd.date_range("2020-01-01", periods=23, freq="MS").strftime("%F"), "2021-12-31"],
        [f"15/{month:02}/{year}" for month in range(1, 13) for year in range(2011, 2021)],
    ],
)
def test_dates_in_an_odd_order_are_not_taken_for_either(rows, dates):
    assert len(rows(daily(dates), at=AT)) == len(dates)


def test_a_column_for_each_hour_is_refused(rows):
    table = "Fecha," + ",".join(map(str, range(1, 25))) + "\n" + f"2021-01-13{',300' * 24}\n2021-01-14{',300' * 24}\n"
    with pytest.raises(FileError, match="a column for each hour"):
        rows(table, at=AT, columns={"12": "ghi"})


@pytest.mark.parametrize("remark", ["#GHI - Global irradiation, no data value -9", "Missing value: -9.0"])
def test_a_fill_value_that_a_remark_states_is_missing(rows, remark):
    table = f"{remark}\nDate,GHI,Temp\n{PLAIN}".replace(f",{GHI[12]},{TEMP[12]}\n", ",-9,-9\n")
    found = rows(table, at=AT, **CLOCK)
    assert (found["ghi_w_m2"][12], found["temp_air_c"][12], found["ghi_w_m2"].count()) == (None, None, 71)


def weather(header, value, days=3):
    hours = pd.date_range("2021-07-01", periods=24 * days, freq="h")
    return f"Date,RH (%),{header}\n" + "".join(f"{hour},50,{value}\n" for hour in hours)


@pytest.mark.parametrize(
    ("header", "value", "column", "expected"),
    [
        ("°F Air Temperature", 41, "temp_air_c", 5),
        ("AirTemp_F_Avg", 41, "temp_air_c", 5),
        ("tempf", 41, "temp_air_c", 5),
        ("Temperatura (décimas de °C)", 41, "temp_air_c", 4.1),
        ("T_Amb", 285.15, "temp_air_c", 12),
        ("mph Wind Speed", 10, "wind_speed_m_s", 4.4704),
        ("Wind_kmh_Avg", 18, "wind_speed_m_s", 5),
        ("Wind speed (miles per hour)", 10, "wind_speed_m_s", 4.4704),
        ("Vento (nós)", 9, "wind_speed_m_s", 4.63),
        ("Viento (1/10 m/s)", 35, "wind_speed_m_s", 3.5),
        ("Lluvia (pulgadas)", 0.5, "precipitation_mm", 12.7),
        ("Rain_in_Tot", 0.5, "precipitation_mm", 12.7),
        ("Rain in total", 0.5, "precipitation_mm", 0.5),
        ("Atm pressure", 950, "pressure_hpa", 950),
        ("Presion_Atm_Avg", 950, "pressure_hpa", 950),
        ("PA presion", 950, "pressure_hpa", 950),
        ("pressure_atm", 0.9, "pressure_hpa", 911.925),
        ("Temperature (±0.1°C)", 12, "temp_air_c", 12),
        ("PV ambient temperature (C)", 12, "temp_air_c", 12),
        ("Viento planta FV (m/s)", 3, "wind_speed_m_s", 3),
        ("Precip water (cm)", 2, "precipitable_water_cm", 2),
        ("Insolação (horas e décimos)", 0.5, "sunshine_h", 0.5),
        ("Temperatura (grados y décimas)", 12, "temp_air_c", 12),
        ("Rain (inches and hundredths)", 0.5, "precipitation_mm", 12.7),
        ("Pressure", 30, "pressure_hpa", 1015.917),
    ],
)
def test_a_unit_is_read_wherever_the_header_has_it(rows, header, value, column, expected):
    assert rows(weather(header, value), at=AT, **CLOCK)[column][0] == pytest.approx(expected)


@pytest.mark.parametrize(("unit", "joules"), [("0.1 MJ/m2", 1e5), ("0.01MJ/m²", 1e4), ("10 kJ/m2", 1e4)])
def test_irradiation_in_a_multiple_of_a_unit(rows, unit, joules):
    table = pd.DataFrame({"Date": TIMES, f"Global radiation ({unit})": GHI * 3600 / joules}).to_csv(index=False)
    assert_is_the_sky(rows(table, at=AT, **CLOCK), has_temperature=False)


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Temp", 45),  # °F, in Santiago's winter
        ("Wind speed", 14),  # km/h
        ("Rain (hundredths of an inch)", 20),
        ("Precipitation 0.01 in", 20),
        ("Días de lluvia", 1),
        ("Tempo", 20),
        ("Vel bomba", 2),
        ("Temp reactor (C)", 25),
        ("Viento ráfaga (m/s)", 5),
        ("sealevelpressure", 1013),
        ("Horas de sol pico (h)", 0.5),
    ],
)
def test_a_column_that_only_looks_like_weather_is_left_out(rows, header, value):
    found = rows(weather(header, value, days=20), at=AT, **CLOCK)
    assert found.columns == ["start_utc", "duration_s", "relative_humidity_pct"]


@pytest.mark.parametrize(
    ("header", "pattern"),
    [
        ("UTC Date,UTC Time,Local Date,Local Time", "{utc:%F,%R},{local:%F,%R}"),
        ("Date,Time (GMT-4),Date UTC,Time UTC", "{local:%F,%R},{utc:%F,%R}"),
        ("Date UTC,Date,Time", "{utc:%F},{local:%F,%R}"),
        ("Fecha,Fecha UTC,Hora UTC", "{local:%F},{utc:%F,%R}"),
    ],
)
def test_the_date_and_the_time_are_of_one_clock(rows, header, pattern):
    stamps = (pattern.format(local=local, utc=local + pd.Timedelta("4h")) for local in TIMES)
    table = f"{header},GHI (W/m2)\n" + "".join(f"{stamp},{ghi}\n" for stamp, ghi in zip(stamps, GHI, strict=True))
    assert_is_the_sky(rows(table, at=AT, label="start"), has_temperature=False)


def test_erythemal_uv_is_not_offered_a_unit_in_which_it_would_pass(rows):
    table = pd.DataFrame({"Date": TIMES, "GHI (W/m2)": GHI, "UV (W/m2)": GHI / 4000}).to_csv(index=False)
    with pytest.raises(FileError, match="erythemal") as refusal:
        rows(table, at=AT, **CLOCK)
    assert [advice.options for advice in refusal.value.advice] == [{"columns": {"UV (W/m2)": "ignore"}}]


@pytest.mark.parametrize("header", ["Rad_med (W/m2)", "GHI collector field (W/m2)", "Irradiación HSP (Wh/m2)"])
def test_ghi_is_not_left_out_for_a_word_beside_it(rows, header):
    table = pd.DataFrame({"Date": TIMES, header: GHI}).to_csv(index=False)
    assert_is_the_sky(rows(table, at=AT, **CLOCK), has_temperature=False)


@pytest.mark.parametrize("remark", ["# Missing values empty, UTC -4", "Fillmore UTC -4", "Sin dato: -4,5;"])
def test_a_number_near_the_words_of_a_fill_value_is_none(rows, remark):
    assert rows(f"{remark}\n{weather('Temp (C)', -4).replace(',', ';')}", at=AT, **CLOCK)["temp_air_c"][0] == -4


@pytest.mark.parametrize("last_hour", [12, 23])
@pytest.mark.parametrize(
    ("header", "pattern"), [("Date,Hour", "%F,%R-%H:59"), ("Date,Time", "%F,%R-"), ("Date", "%F %R - ")]
)
def test_the_end_of_a_span_is_no_offset_from_utc(rows, header, pattern, last_hour):
    kept = TIMES.hour <= last_hour
    ends = "" if pattern.endswith("59") else (TIMES + pd.Timedelta("1h")).strftime("%R")
    body = "".join(
        f"{span},{ghi}\n" for span, ghi in zip((TIMES.strftime(pattern) + ends)[kept], GHI[kept], strict=True)
    )
    found = rows(f"{header},GHI (W/m2)\n{body}", at=AT, zone=CLOCK["zone"])
    np.testing.assert_array_equal(seconds(found["start_utc"]), SKY.start_s[kept])
