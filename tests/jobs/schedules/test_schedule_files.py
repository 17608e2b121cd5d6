"""Files of prices and loads, as utilities export them, give the values that were written into them."""

import tomllib

import numpy as np
import pandas as pd
import pytest

from jobs.schedules.reading import read_load, read_tariff
from warehouse.analyses.pv.value import recorded_schedule
from warehouse.errors import TilthouseError
from warehouse.settings.tariffs import LoadProfile, Tariff

MESES = ["Enero", "Febrero", "Marzo", "Abril", "Mayo", "Junio", "Julio", "Agosto", "Sept", "Oct", "Nov", "Dic"]
HOURS = pd.date_range("2023-03-06", periods=24 * 21, freq="h")
QUARTERS = pd.date_range("2023-03-06", periods=96 * 8, freq="15min")
YEAR = pd.date_range("2023-01-01", periods=8760, freq="h")
HOUR, QUARTER = pd.Timedelta("1h"), pd.Timedelta("15min")


def of_hour(time):
    return 1.25 + time.hour


def of_day(time):
    return of_hour(time) + 100 * (366 - time.day_of_year)


def of_month(time):
    return of_hour(time) + 30 * time.month


def of_weekend(time):
    return of_hour(time) + 50 * (time.day_of_week > 4)


def comma(number):
    return str(number).replace(".", ",")


def lines(header, row, times):
    return "\n".join([*([header] if header else []), *map(row, times)]) + "\n"


def across(first, separator=";"):
    return separator.join([first, *(f"H{hour}" for hour in range(1, 25))])


@pytest.fixture
def read(tmp_path):
    def read(text, keys="", kind=LoadProfile):
        (path := tmp_path / "file.csv").write_text(text, encoding="utf-8")
        profile = kind(file="file.csv", **tomllib.loads(keys))
        return (read_load if kind is LoadProfile else read_tariff)(profile, {"file.csv": path})

    return read


def means(profile, times, zone="UTC", key="hourly"):
    """Over the hours that start at some civil times."""
    start_s = (times - pd.Timestamp(0)).total_seconds().to_numpy()
    return recorded_schedule(profile.recorded[key], zone).mean_over(start_s, np.full(len(times), 3600.0))


DAY, NOONS = HOURS[:24], HOURS[::24]
MONTH_HOURS = [pd.Timestamp(2023, month, 1, hour) for month in range(1, 13) for hour in range(24)]
LOADS = {
    "bare": (lines("", lambda t: str(of_hour(t)), DAY), of_hour),
    "bare, decimal commas": (lines("Consumo", lambda t: comma(2 * of_hour(t)), DAY), lambda t: 2 * of_hour(t)),
    "no header": (lines("", lambda t: f"{t.hour},{of_hour(t)}", DAY), of_hour),
    "1 to 24": (lines("Cliente;123\nHora;Consumo (kWh)", lambda t: f"{t.hour + 1};{comma(of_hour(t))}", DAY), of_hour),
    "units below": (lines("hour,load\n,(W)", lambda t: f"{t.hour},{1000 * of_hour(t)}", DAY), of_hour),
    "spans": (lines("Horário;Carga", lambda t: f"{t:%H:%M}-{t + HOUR:%H:%M};{of_hour(t)}", DAY), of_hour),
    "short spans": (lines("Hora;MW", lambda t: f"{t.hour}-{t.hour + 1};{of_hour(t) / 1000}", DAY), of_hour),
    "ends at 00:00": (lines("time,kW", lambda t: f"{t + HOUR:%H:%M},{of_hour(t)}", DAY), of_hour),
    "am and pm": (lines("time,kW", lambda t: f"{t:%I:%M %p},{of_hour(t)}", DAY), of_hour),
    "from and to": (lines("desde,hasta,kW", lambda t: f"{t.hour},{t.hour + 1},{of_hour(t)}", DAY), of_hour),
    "one row": (",".join(map(str, range(24))) + "\n" + ",".join(str(of_hour(t)) for t in DAY), of_hour),
    "kinds of day": (
        lines(
            "Hora;Día hábil;Sábado;Domingo y festivos",
            lambda t: f"{t.hour};{of_hour(t)}" + f";{of_hour(t) + 50}" * 2,
            DAY,
        ),
        of_weekend,
    ),
    "months across": (
        lines(
            "Hora;" + ";".join(MESES),
            lambda t: ";".join([str(t.hour), *(comma(of_month(one)) for one in MONTH_HOURS[t.hour :: 24])]),
            DAY,
        ),
        of_month,
    ),
    "numbered months across": (
        lines(
            "hour," + ",".join(map(str, range(1, 13))),
            lambda t: ",".join([str(t.hour), *(str(of_month(one)) for one in MONTH_HOURS[t.hour :: 24])]),
            DAY,
        ),
        of_month,
    ),
    "months down": (
        lines(
            across("Mês"),
            lambda t: ";".join([MESES[t.month - 1], *(str(of_month(t) + hour) for hour in range(24))]),
            MONTH_HOURS[::24],
        ),
        of_month,
    ),
    "month and hour": (lines("month,hour,kW", lambda t: f"{t.month},{t.hour},{of_month(t)}", MONTH_HOURS), of_month),
    "8760": (lines("kW", lambda t: str(of_day(t)), YEAR), of_day),
    "8760, numbered": (lines("Hour,kW", lambda t: f"{24 * t.day_of_year - 23 + t.hour},{of_day(t)}", YEAR), of_day),
    "no year": (
        lines("Date/Time,Facility [kW](Hourly)", lambda t: f" {t:%m/%d}  {t.hour + 1:02}:00:00,{of_day(t)}", HOURS),
        of_day,
    ),
    "stamps": (lines("timestamp,load_kw", lambda t: f"{t},{of_day(t)}", HOURS), of_day),
    "newest first": (lines("timestamp,load_kw", lambda t: f"{t},{of_day(t)}", HOURS[::-1]), of_day),
    "offsets": (lines("time,kW", lambda t: f"{t - 3 * HOUR:%Y-%m-%dT%H:%M}-03:00,{of_day(t)}", HOURS), of_day),
    "offset in header": (lines("Fecha (UTC-3),kW", lambda t: f"{t - 3 * HOUR},{of_day(t)}", HOURS), of_day),
    "last minutes": (lines("date,time,kWh", lambda t: f"{t:%Y-%m-%d,%H}:59,{of_day(t)}", HOURS), of_day),
    "Datadis": (
        lines(
            "CUPS;Fecha;Hora;Consumo_kWh;Metodo_obtencion",
            lambda t: f"ES0021;{t:%d/%m/%Y};{t.hour + 1};{comma(of_day(t))};R",
            HOURS,
        ),
        of_day,
    ),
    "quarters that end": (
        lines(
            "Data;Hora;Energia ativa (kWh);Energia reativa (kVArh)",
            lambda t: f"{t + QUARTER:%d/%m/%Y;%H:%M};{comma(of_day(t) / 4)};7",
            QUARTERS,
        ),
        of_day,
    ),
    "Green Button": (
        lines(
            "Name,A B\nAccount Number,77\n\nTYPE,DATE,START TIME,END TIME,USAGE,UNITS,COST",
            lambda t: f"Electric usage,{t:%Y-%m-%d,%H:%M},{t:%H}:{t.minute + 14},{of_day(t) / 4},kWh,$0.31",
            QUARTERS,
        ),
        of_day,
    ),
    "a day a row": (
        lines(
            across("Fecha") + ";Total",
            lambda t: ";".join([f"{t:%d-%m-%Y}", *(comma(of_day(t) + hour) for hour in range(24)), "9"]),
            NOONS,
        ),
        of_day,
    ),
}


@pytest.mark.parametrize("layout", LOADS)
def test_a_load_is_read_in_any_layout(read, layout):
    text, expected = LOADS[layout]
    times = HOURS[: 24 * 8] if expected is of_day else YEAR[::7]
    assert means(read(text, 'date_order = "dmy"' * ("Data;" in text)), times) == pytest.approx(
        expected(times).to_numpy()
    )


def test_a_workbook_with_a_sheet_of_notes_is_read(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "load.xlsx") as book:
        pd.DataFrame({"Notas": ["Medidor 7"]}).to_excel(book, sheet_name="Notas", index=False)
        pd.DataFrame({"Fecha": HOURS, "Demanda (kW)": of_day(HOURS)}).to_excel(book, sheet_name="Datos", index=False)
    load = read_load(LoadProfile(file="it"), {"it": path})
    assert means(load, HOURS) == pytest.approx(of_day(HOURS).to_numpy())


@pytest.mark.parametrize(
    ("header", "cell", "keys", "per_kwh", "currency"),
    [
        ("Precio (USD/MWh)", "-52,5", "", -0.0525, "USD"),
        ("Preço R$/kWh", "R$ 0,85", "", 0.85, "BRL"),
        ("Energía ($/kWh)", "1.052,5", 'currency = "COP"', 1052.5, "COP"),
        ("Rate (¢/kWh)", "12", "", 0.12, None),
        ("Price\n(CT);USD/MWh", "40", "", 0.04, "USD"),
        ("Tarifa c/ impostos (R$/kWh)", "0,85", "", 0.85, "BRL"),
        ("Precio c/IVA por kWh", "120", "", 120, None),
        ("Preço p/ kWh (R$)", "0,85", "", 0.85, None),
        ("Unit rate (p/kWh)", "28", "", 0.28, None),
        ("price", "0.15", "", 0.15, None),
        ("price", "80", 'unit = "MWh"', 0.08, None),
    ],
)
def test_prices_become_prices_for_a_kwh(read, header, cell, keys, per_kwh, currency):
    tariff = read(lines(f"Hora;{header}", lambda t: f"{t.hour};{cell}", DAY), keys, Tariff)
    assert (means(tariff, DAY), tariff.currency) == (pytest.approx(per_kwh), currency)


def test_a_file_may_hold_both_prices(read):
    tariff = read(lines("Hora;Precio venta;Precio compra", lambda t: f"{t.hour};-0,02;0,2", DAY), kind=Tariff)
    assert (means(tariff, DAY), means(tariff, DAY, key="export")) == (pytest.approx(0.2), pytest.approx(-0.02))


@pytest.mark.parametrize("zone", ["Europe/Madrid", "America/Santiago"])
@pytest.mark.parametrize("style", ["numbered", "on the clock", "with offsets"])
def test_both_clock_changes_leave_each_hour_in_its_place(read, zone, style):
    year = pd.date_range("2025-01-01", "2026-01-01", freq="h", tz=zone, inclusive="left").to_series()
    by_day = year.groupby(year.dt.date)
    times = year[(by_day.transform("size") != 24).rolling(49, center=True).max() == 1]
    number = by_day.cumcount() + 1
    label = {"numbered": lambda t: f"{t:%Y-%m-%d};{number[t]}", "on the clock": lambda t: f"{t:%Y-%m-%d;%H:%M}"}.get(
        style, lambda t: f"{t:%Y-%m-%d;%H:%M%z}"
    )
    load = read(lines("Fecha;Hora;kWh", lambda t: f"{label(t)};{of_day(t)}", times))
    clock = pd.DatetimeIndex(times).tz_localize(None)
    assert len(clock) == 6 * 24
    assert means(load, clock, zone) == pytest.approx(of_day(clock).to_numpy())


def test_a_file_in_standard_time_moves_with_the_summer(read):
    load = read(lines("kW", lambda t: str(of_hour(t)), YEAR), "utc_offset_h = -4\nyear = 2025")
    noons = pd.DatetimeIndex(["2025-01-15 12:00", "2025-07-15 12:00"])
    assert means(load, noons, "America/Santiago") == pytest.approx([12.25, 13.25])


@pytest.mark.parametrize(
    ("header", "clock"), [("Time (EST)", "Etc/GMT+5"), ("Time (EST)", "America/New_York"), ("Time", "America/New_York")]
)
def test_est_is_standard_time_unless_the_rows_change_their_clock(read, header, clock):
    times = HOURS.tz_localize("UTC").tz_convert("America/New_York")
    stamps = dict(zip(times.tz_convert(clock).strftime("%F %R"), of_hour(times), strict=True))
    load = read(lines(f"{header},kW", lambda stamp: f"{stamp},{stamps[stamp]}", stamps))
    noons = pd.DatetimeIndex(["2023-03-08 12:00", "2023-03-20 12:00"])
    assert means(load, noons, "America/New_York") == pytest.approx(13.25)


def test_a_headers_own_unit_stands(read):
    tariff = read(lines("Fixed charge: 45 cents a day\nHour,USD/kWh", lambda t: f"{t.hour},0.2", DAY), kind=Tariff)
    load = read(lines("Hour,Meter (A) in W", lambda t: f"{t.hour},500", DAY))
    assert (means(tariff, DAY), means(load, DAY)) == (pytest.approx(0.2), pytest.approx(0.5))


def test_missing_values_move_no_others(read):
    def row(time):
        return f"{time + QUARTER},{'' if time in QUARTERS[[0, 300, -1]] else of_day(time)}"

    hours = HOURS[: 24 * 8]
    taken = means(read(lines("time,Demanda K W", row, QUARTERS)), hours)
    assert taken == pytest.approx(of_day(hours).to_numpy(), abs=0.2)


def stamped(times, header="time,kW", value=of_day):
    return lines(header, lambda t: f"{t},{value(t)}", times)


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        ("Nothing here\n", LoadProfile, "no rows of numbers"),
        (lines("kW", lambda t: "1", DAY[1:]), LoadProfile, "23 values and no times"),
        (lines("hour,kW", lambda t: f"{t.hour},1", DAY.delete(9)), LoadProfile, "no value from 09:00"),
        (lines("hour,kW", lambda t: f"{t.hour},1", DAY[6:19]), LoadProfile, "numbered 6 to 18"),
        (lines("hour,kW", lambda t: f"{t.hour},{t.hour - 1}", DAY), LoadProfile, "line 2: A load cannot be negative"),
        (lines("hour,a,b", lambda t: f"{t.hour},1,2", DAY), LoadProfile, "with column. There are 'a', 'b'"),
        (lines("hora,verano,invierno", lambda t: f"{t.hour},1,2", DAY), Tariff, "differ between hemispheres"),
        (lines("hour,price", lambda t: f"{t.hour},80", DAY), Tariff, 'Give unit = "kWh"'),
        (lines("hour;kW", lambda t: f"{t.hour};1,250", DAY), LoadProfile, 'For decimals, give decimal = "comma"'),
        (lines("h,buy EUR/kWh,sell USD/kWh", lambda t: f"{t.hour},1,2", DAY), Tariff, "both EUR and USD"),
        (stamped(QUARTERS, "Potencia contratada 5 kW\ntime,consumo"), LoadProfile, "could be power or energy"),
        (lines("time,kWh", lambda t: f"{t},{24 * t.day + t.hour}", HOURS), LoadProfile, "keep rising"),
        (lines("hour,Facility [J]", lambda t: f"{t.hour},3600000", DAY), LoadProfile, "are in J. Convert"),
        (lines("hour,EUR/MWh", lambda t: f"{t.hour},-9999", DAY), Tariff, "line 2: .* code for a missing value"),
        (stamped(NOONS), LoadProfile, "a value for each hour"),
        (stamped(HOURS[HOURS.hour > 5]), LoadProfile, "no whole day"),
        (stamped(QUARTERS.append(HOURS[-48:])), LoadProfile, "Keep one step"),
        (stamped(HOURS) + stamped(HOURS, "", of_hour), LoadProfile, "Keep one meter"),
        (stamped(HOURS) + "2023-02-30 01:00,4\n", LoadProfile, "line 506: '2023-02-30 01:00' is not a date"),
    ],
    ids=lambda given: given if isinstance(given, str) and "\n" not in given else "",
)
def test_what_cannot_be_read_safely_is_refused(read, text, kind, message):
    with pytest.raises(TilthouseError, match=message):
        read(text, kind=kind)


@pytest.mark.parametrize(
    ("header", "kind", "expected"),
    [
        ("Watts", LoadProfile, 0.002),
        ("Consumption (watt-hours)", LoadProfile, 0.002),
        ("Demanda (megavatios)", LoadProfile, 2000),
        ("Consumo (quilowatt-hora)", LoadProfile, 2),
        ("CMg [mills/kWh]", Tariff, 0.002),
        ("Price (pence per kilowatt hour)", Tariff, 0.02),
        ("Price (öre/kWh)", Tariff, 0.02),
        ("Price (GBp/kWh)", Tariff, 0.02),
        ("Price (GBP/kWh)", Tariff, 2),
    ],
)
def test_units_in_words_and_parts_of_a_currency_are_converted(read, header, kind, expected):
    profile = read(lines(f"hour,{header}", lambda t: f"{t.hour},2", DAY), kind=kind)
    assert means(profile, DAY) == pytest.approx(expected)


def test_a_load_in_any_unit_gives_a_shape_to_scale(read):
    profile = read(lines("hour,Load (%)", lambda t: f"{t.hour},{of_hour(t)}", DAY), "yearly_kwh = 5000")
    assert means(profile, DAY) == pytest.approx(of_hour(DAY).to_numpy())
