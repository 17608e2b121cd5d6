"""Any other table: the same rows however it was saved, or a message that names the cause."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from jobs.readers.files.source import FileError
from jobs.readers.parse import vocabulary
from tests.support.stations import made_up

AT = (-33.4, -70.6)
SKY = made_up(*AT, first="2021-01-10", days=12, cloudiness=0.3)
TIMES = pd.to_datetime(SKY.start_s - 4 * 3600, unit="s")
GHI, TEMP = SKY.ghi.round(1), (SKY.dhi / 10 - 3).round(2)
CLEAN = pd.DataFrame({"time": TIMES, "GHI (W/m2)": GHI, "temperature (C)": TEMP})
MESES = ["ene", "feb", "mar", "abr", "may", "jun", "jul", "ago", "sep", "oct", "nov", "dic"]
MONTHLY_KWH = [7.9, 7.0, 5.7, 4.0, 2.7, 2.2, 2.4, 3.2, 4.4, 5.9, 7.3, 8.0]


def csv(frame=CLEAN, **options):
    return frame.to_csv(index=False, **options)


def with_times(**columns):
    return csv(CLEAN.drop(columns="time").assign(**columns))


def with_light(header, values):
    return csv(CLEAN.drop(columns="GHI (W/m2)").assign(**{header: values}))


SAVED = {
    "semicolons and decimal commas": csv(sep=";", decimal=","),
    "decimal commas in quotes": csv(decimal=",", quoting=1),
    "tabs in UTF-16": csv(sep="\t").encode("utf-16"),
    "pipes with spaces": csv(sep="|").replace("|", " | "),
    "thousands points": csv(
        CLEAN.assign(**{"GHI (W/m2)": [f"{ghi:_.1f}".replace(".", ",").replace("_", ".") for ghi in GHI]}), sep=";"
    ),
    "typographic minus": csv().replace(",-", ",−"),
    "titles, units, gaps and a total": "Informe 2021\nExportado,2021-02-01\n\n"
    + csv(header=["TIME", "ghi", "Temp"])
    .replace("\n", "\n,W/m²,°C\n", 1)
    .replace("\n2021-01-15 00", "\n,,\n\n2021-01-15 00")
    + "Total,5,6\n",
    "two files joined": csv(CLEAN[:100]) + csv(CLEAN[100:]),
    "newest first": csv(CLEAN[::-1]),
    "pandas index": CLEAN.set_index("time").rename_axis(None).to_csv(),
    "Spanish in Latin-1": csv(header=["Fecha y hora", "Radiación global [W/m²]", "Temperatura del aire [°C]"]).encode(
        "latin-1"
    ),
    "Portuguese": with_times(Data=TIMES.strftime("%d/%m/%Y"), Hora=TIMES.strftime("%Hh%M")).replace(
        "GHI", "Radiação solar"
    ),
    "American": with_times(Date=TIMES.strftime("%m/%d/%y %I:%M:%S %p")),
    "month names": with_times(fecha=TIMES.strftime("%d de enero de %Y %H:%M")),
    "dots": with_times(date=TIMES.strftime("%d.%m.%Y"), time=TIMES.strftime("%H:%M")),
    "compact": with_times(timestamp=TIMES.strftime("%Y%m%d%H%M")),
    "parts": with_times(Año=TIMES.year, Mes="Enero", Día=TIMES.day, Hora=TIMES.hour),
    "day of year": with_times(year=TIMES.year, doy=TIMES.day_of_year, time=TIMES.hour * 100),
    "serial numbers": with_times(date=((TIMES - pd.Timestamp("1899-12-30")) / pd.Timedelta("1D")).round(5)),
    "offsets": with_times(time=TIMES.strftime("%Y-%m-%dT%H:%M:%S-04:00")),
    "seconds since 1970": with_times(timestamp=SKY.start_s.astype(int)),
    "long": csv(CLEAN.melt("time").assign(station="S1")),
    "long, spelt loosely": csv(CLEAN.melt("time")).replace("GHI (W/m2)", "ghi\xa0(w/m2)", 1),
    "merged date cells": with_times(
        Date=TIMES.strftime("%Y-%m-%d").where(~TIMES.floor("D").duplicated(), ""), Time=TIMES.strftime("%H:%M")
    ),
    "a second clock": csv(CLEAN.assign(**{"Time (UTC)": (TIMES + pd.Timedelta("4h")).strftime("%H:%M")})).replace(
        "time", "date", 1
    ),
    "extremes and a UV index beside it": with_times(
        Date=TIMES.strftime("%Y-%m-%d"), Hour=TIMES.hour, Min=7, Max=9, UV=(GHI / 90).round()
    ),
    "kJ/m2": with_light("Global radiation (kJ/m2)", GHI * 3.6),
    "J/cm2": with_light("rad_J_cm2", GHI * 0.36),
    "mW/cm2": with_light("GHI mW cm-2", GHI / 10),
    "MJ without a unit": with_light("solar radiation", GHI * 0.0036),
    "Fahrenheit": csv(CLEAN.drop(columns="temperature (C)").assign(**{"Air temp (°F)": TEMP * 1.8 + 32})),
}


def assert_is_the_clean_table(found):
    np.testing.assert_array_equal(found["start_utc"].dt.epoch("s"), SKY.start_s)
    assert set(found["duration_s"]) == {3600}
    np.testing.assert_allclose(found.select("ghi_w_m2", "temp_air_c").to_numpy(), np.c_[GHI, TEMP], atol=1e-9)


@pytest.mark.parametrize("name", SAVED)
def test_saved_as_text(rows, name):
    assert_is_the_clean_table(rows(SAVED[name], at=AT))


def test_saved_as_parquet(rows, tmp_path):
    CLEAN.assign(time=TIMES.tz_localize("-04:00").tz_convert("Asia/Tokyo"), extra=[[1]] * len(GHI)).to_parquet(
        tmp_path / "x"
    )
    assert_is_the_clean_table(rows(tmp_path / "x", at=AT))


def test_saved_as_a_workbook_with_a_cover_sheet(rows, tmp_path):
    import xlsxwriter

    with xlsxwriter.Workbook(tmp_path / "x") as book:
        book.add_worksheet("Notes").write(0, 0, "Roof station")
        sheet = book.add_worksheet("Data")
        sheet.write_row(2, 1, ["Date", "Time", "GHI\n(W/m2)", "Temp"])
        for row, time in enumerate(TIMES, start=3):
            sheet.write_datetime(row, 1, time.date(), book.add_format({"num_format": "dd/mm/yyyy"}))
            sheet.write_datetime(row, 2, time.time(), book.add_format({"num_format": "hh:mm"}))
            sheet.write_row(row, 3, [GHI[row - 3], TEMP[row - 3]])
    assert_is_the_clean_table(rows(tmp_path / "x", at=AT))


@pytest.mark.parametrize(
    ("later", "assumed"),
    [
        ("-1h", "UTC-05:00, labelled at the start"),
        ("4h", "UTC, labelled at the start"),
        ("30min", "labelled at the centre"),
    ],
)
def test_zone_and_label_are_read_from_the_sun_and_told(read, later, assumed):
    plan = read(with_times(time=TIMES + pd.Timedelta(later)), at=AT)
    assert assumed in plan.notes[0].message
    assert_is_the_clean_table(plan.planned[0].series.rows)


@pytest.mark.parametrize(
    ("first", "zone"),
    [("2021-03-27", "Europe/Madrid"), ("2021-10-30", "Europe/Madrid"), ("2021-09-04", "America/Santiago")],
)
@pytest.mark.parametrize("label", ["start", "end"])
def test_no_hour_is_lost_or_doubled_when_the_clocks_change(rows, first, zone, label):
    starts = pd.date_range(first, periods=72, freq="h", tz="UTC")
    local = (starts + pd.Timedelta(hours=int(label == "end"))).tz_convert(zone).tz_localize(None)
    found = rows(csv(pd.DataFrame({"time": local, "temp": np.arange(72) / 2})), at=AT, zone=zone, label=label)
    assert found["start_utc"].to_list() == list(starts.tz_localize(None))
    assert found["temp_air_c"].to_list() == list(np.arange(72) / 2)


def test_a_logger_that_changes_its_step(rows):
    times = pd.date_range("2021-01-01", periods=30, freq="h").union(
        pd.date_range("2021-01-02 06:00", periods=90, freq="10min")
    )
    found = rows(csv(pd.DataFrame({"time": times, "rain (mm)": 1})), at=AT, zone=0, label="start")
    assert found["duration_s"].to_list() == [3600] * 30 + [600] * 90


@pytest.mark.parametrize(
    "text",
    [
        "Radiación global (kWh/m2/día)\nEstación,"
        + ",".join(MESES)
        + ",Anual\nA,"
        + ",".join(map(str, MONTHLY_KWH))
        + ",5\n",
        csv(pd.DataFrame({"mes": MESES, "GHI": MONTHLY_KWH})),
        csv(pd.DataFrame({"site": "A", "month": range(1, 13), "ghi_wh_m2_day": np.multiply(MONTHLY_KWH, 1000)})),
        csv(
            pd.DataFrame(
                {
                    "month": MESES,
                    "GHI (kWh/m2)": MONTHLY_KWH * pd.date_range("2001", periods=12, freq="MS").days_in_month,
                }
            )
        ),
    ],
    ids=["wide", "names", "long", "totals"],
)
def test_a_climatology(read, text):
    (planned,) = read(text, at=AT).planned
    assert (planned.series.step, planned.series.is_typical_year) == ("monthly", True)
    assert planned.series.rows["start_utc"][0] == datetime(2001, 1, 1, 4, 42, 24)
    np.testing.assert_allclose(planned.series.rows["ghi_w_m2"] * 0.024, MONTHLY_KWH)


def test_a_wide_table_with_namesakes_and_a_station_listed_twice(read):
    lines = [f"code,station,lat,lon,{','.join(MESES)}".replace("code", "codigo")]
    lines += [f"{station},{','.join(['6'] * 12)}" for station in ("1,Sol,4,-74", "2,Sol,7,-73", "1,Sol,4,-74")]
    planned = read("\n".join(lines), columns={"value": "sunshine:h/day"}).planned
    found = {(one.site.site, one.load.dataset.dataset, one.series.rows["sunshine_h"][1]) for one in planned}
    assert found == {
        ("sol_1", "table_typical_monthly", 168),
        ("sol_1", "table_typical_monthly_2", 168),
        ("sol_2", "table_typical_monthly", 168),
    }


def test_flags_name_what_cannot_be_recognised(rows):
    text = csv(
        CLEAN.assign(time=TIMES.strftime("%Y%m%d%H"), **{"GHI (W/m2)": GHI / 1000}), header=["k", "Ch1", "Ch2 (C)"]
    )
    assert_is_the_clean_table(rows(text, at=AT, columns={"k": "date", "ch1": "ghi:kW/m2", "Ch2": "temp_air"}))


def test_angstrom_beta_becomes_aod500(rows):
    found = rows("date,Angstrom beta,alpha\n2021-01-01,0.1,1\n2021-01-02,0.1,2", at=AT)
    assert found["aod500"].to_list() == pytest.approx([0.2, 0.4])


@pytest.mark.parametrize(
    ("text", "options", "cause", "remedy"),
    [
        (
            "date,GHI (MJ/m2)\n01/02/2021,20\n03/05/2021,21\n03/06/2021,9",
            {},
            "'01/02/2021' could have the day or the month first",
            {"date_order": "mdy", "step_min": 1440},
        ),
        ('date,GHI (Wh/m2)\n2021-01-01,"7,250"\n2021-01-02,"6,900"', {}, "decimals or thousands", {"decimal": "point"}),
        (
            "time;GHI (W/m2)\n2021-01-01 12:00;987\n2021-01-01 13:00;1.023",
            {},
            "decimals or thousands",
            {"decimal": "comma"},
        ),
        (
            "date,radiation\n2021-01-01,7\n2021-01-02,6",
            {},
            'kWh/m2/day or MJ/m2/day. If it is in kWh/m2/day, give --column "radiation=ghi:',
            {"columns": {"radiation": "ghi:kWh/m2"}},
        ),
        (
            with_light("GHI (W/m2)", GHI * 3.6),
            {},
            'far too bright.*--column "GHI .W/m2.=ghi:kJ/m2"',
            {"columns": {"GHI": "ghi:kJ/m2"}},
        ),
        (with_light("GHI (W/m2)", GHI / 1000), {}, "far too dim.*kW/m2", {"columns": {"GHI": "ghi:kW/m2"}}),
        (
            csv(CLEAN.assign(**{"GHI 2": GHI})),
            {},
            "Both 'GHI .W/m2.' and 'GHI 2' look like ghi",
            {"columns": {"GHI 2": "ghi"}},
        ),
        (csv(), {"zone": -4 * 3600, "at": (-33.4, 70.6)}, "give --lon -70.6", {"at": AT}),
        (with_times(time=TIMES + pd.Timedelta("4h")), {"at": (-33.4, 70.6)}, "give --lon -70.6", {"at": AT}),
        (
            csv(pd.concat([CLEAN.assign(x="a"), CLEAN.assign(x="b", **{"GHI (W/m2)": GHI / 1.1})])),
            {},
            "several stations",
            {"columns": {"x": "station"}},
        ),
        (
            "time,temp\n2021-03-28 01:00,5\n2021-03-28 02:00,5",
            {"zone": "Europe/Madrid", "label": "start"},
            "does not exist in Europe/Madrid",
            {"zone": 3600},
        ),
        ("date,GHI (MJ/m2)\n2021-01-01,20\n2021-01-08,21", {}, "7 days apart", {"step_min": 1440}),
        (csv(), {"columns": {"RS": "ghi"}}, "--column names 'RS', but it has only 'time'", {"columns": {}}),
    ],
    ids=range(13),
)
def test_doubt_is_an_error_that_a_flag_settles(read, text, options, cause, remedy):
    with pytest.raises(FileError, match=cause):
        read(text, **{"at": AT, **options})
    assert read(text, **{"at": AT, **options, **remedy}).planned


def test_a_comma_for_both_separator_and_decimal_mark_is_refused(read):
    with pytest.raises(FileError, match="commas mark decimals as well as columns"):
        read(csv().replace(".", ","), at=AT)


@pytest.mark.parametrize(
    ("header", "variable"),
    [
        ("Irradiancia global horizontal", "ghi"),
        ("Global irradiance on horizontal plane", "ghi"),
        ("Radiação difusa", "dhi"),
        ("Direct Normal [W/m^2]", "dni"),
        ("Clear sky GHI", "ghi_clear"),
        ("Radiación UV-A", "uva"),
        ("Horas de sol", "sunshine"),
        ("Insolación (kWh/m2)", "ghi"),
        ("AOD 550", "aod550"),
        *((header, None) for header in ("POA irradiance", "Radiación global inclinada", "Global 40-South", "GTI")),
        *(
            (header, None)
            for header in ("Net radiation", "Longwave radiation", "Extraterrestrial radiation", "GHI max")
        ),
        *((header, None) for header in ("UV index", "UVB (MED/h)", "Erythemal UV", "Radiación directa", "GHI (lux)")),
        *((header, None) for header in ("Total optical depth 500", "AOD", "Clear sky UVA", "Module temp", "GHI flag")),
        *(
            (header, None)
            for header in ("Sea level pressure", "Wind direction", "Dew point temperature", "Sunshine (%)")
        ),
    ],
)
def test_headers(header, variable):
    assert vocabulary.describe(header).variable == variable


@pytest.mark.parametrize(
    "header",
    ["Irradiancia 30° (W/m2)", "GlobInc", "Radiación teórica", "Rear irradiance", "Relative sunshine", "Wind Run"],
)
def test_lookalike_headers_are_left_out(header):
    assert vocabulary.describe(header).variable is None


@pytest.mark.parametrize(
    "text",
    [
        "Latitud: 33.5 Sur\nLongitud: 70.5 Oeste\ndate,temp\n2021-01-01,5",
        "Latitude (S): 33.5\nLongitude (W): 70.5\ndate,temp\n2021-01-01,5",
        "date,Latitude (°S),Longitude (°W),temp\n2021-01-01,33.5,70.5,5",
        "date;lat;lon;temp\n2021-01-01;33°30'S;70°30'W;5",
    ],
)
def test_the_hemisphere_is_kept(read, text):
    site = read(text).planned[0].site
    assert (site.latitude_deg, site.longitude_deg) == (-33.5, -70.5)


@pytest.mark.parametrize(
    ("text", "first", "duration_s"),
    [
        ("date,temp\nJan 02,5\nJan 03,6", datetime(2001, 1, 2), 86_400),
        ("date,time,temp\n2021-01-01,24:00,5\n2021-01-02,24:00,6", datetime(2021, 1, 1), 86_400),
        ("date,hora,temp\n2021-01-01,08.10,5\n2021-01-01,08.20,6", datetime(2021, 1, 1, 8, 10), 600),
        ("date,hour,temp\n2021-01-01,8.25,5\n2021-01-01,8.5,6", datetime(2021, 1, 1, 8, 15), 900),
    ],
)
def test_times_that_could_be_misread(rows, text, first, duration_s):
    assert rows(text, at=AT, zone=0, label="start").select("start_utc", "duration_s").row(0) == (first, duration_s)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("date,temp\n2021-01-01,5\n2021-01-02,6\nJan 3 (est.),7", "not a date"),
        ("date,temp\n2021-01-01,5\n2021-01-02,6\n,7", "no date"),
        (f"Station: A\n{csv(CLEAN[:9])}\nStation: B\n{csv(CLEAN[9:])}", "second table"),
        (
            "Irradiance on a plane tilted 30 deg\n"
            + with_light("Irradiance (W/m2)", GHI).replace("temperature (C)", "x"),
            "tilted plane",
        ),
    ],
    ids=range(4),
)
def test_rows_are_never_dropped_or_mixed_in_silence(read, text, cause):
    with pytest.raises(FileError, match=cause):
        read(text, at=AT)
