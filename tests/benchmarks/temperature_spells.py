"""Fit the size and persistence of warm and cold spells, on temperatures that the accuracy benchmark does not use.

TILTHOUSE_SAMPLES=FOLDER python -m tests.benchmarks.temperature_spells
"""

import os
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks.temperature import STATIONS
from tests.support.in_memory import load, station_load
from tiltcore import periods, temperature
from tiltcore.irradiance.variability import spells
from warehouse.frames import floats, seconds

RECORDS = {
    **{
        name: STATIONS[name] for name in ("Cuenca", "Quito", "Recife", "Belo Horizonte", "Las Vegas", "Graz", "De Bilt")
    },
    "Barranquilla": ("user_tables/datos_nasa_BARRANQUILLA_20260515.xlsx", {"at": (11.0, -74.8, 20)}),
    "Uttarakhand": ("nasa_power/POWER_Point_Daily_20130101_20231231_029d92N_078d71E_LST (1).csv", {}),
    "Sydney": ("nasa_power/POWER_Point_Hourly_20210101_20220228_033d8678S_151d2073E_LST.csv", {}),
    "Burlington": ("cases/solaranywhere_2021.csv", {}),
}


def daily_air_c(planned):
    """A load's mean temperatures, by days since 1970."""
    rows = planned.load.rows
    middle_s = seconds(rows["start_utc"]) + floats(rows, "duration_s") / 2
    day = periods.solar_day(middle_s, planned.site.longitude_deg)
    return pd.Series(floats(rows, "temp_air_c")).groupby(day).mean().dropna()


def temperatures(samples):
    """The daily means of `RECORDS`, and of three tables that have only each day's extremes."""
    oak_ridge = pd.read_csv(samples / "cases" / "daymet_demo_data.csv", skiprows=7)
    oak_ridge.index = pd.to_datetime(
        (1000 * oak_ridge["year"] + oak_ridge["yday"]).astype(int).astype(str), format="%Y%j"
    )
    buenos_aires = pd.read_csv(samples / "sunshine_table" / "BsAs.csv", index_col="Date", parse_dates=True)
    fallon = pd.read_csv(samples / "cases" / "FALN_Agrimet_daily_raw_2015.csv").apply(pd.to_numeric, errors="coerce")
    fallon.index = pd.to_datetime(fallon[["YEAR", "MONTH", "DAY"]])
    extremes_c = {
        "Oak Ridge": oak_ridge[["tmin (deg c)", "tmax (deg c)"]],
        "Buenos Aires": buenos_aires[["Tmin", "Tmax"]],
        "Fallon": (fallon[["MN", "MX"]] - 32) / 1.8,
    }
    found = {name: daily_air_c(load(samples / path, **options)) for name, (path, options) in RECORDS.items()}
    for name, table in extremes_c.items():
        day = table.index.to_numpy().astype("datetime64[D]").astype(int)
        found[name] = table.set_axis(day).dropna().mean(axis=1)
    return found


def _by_month(daily):
    return daily.groupby(periods.month_of(daily.index.to_numpy()))


def _calendar_means(daily):
    return daily.groupby(periods.month_of(daily.index.to_numpy()) % 12).mean().to_numpy()


def spread(daily):
    """For each calendar month, the RMS departure of a day from the mean of its own month."""
    return np.sqrt(_calendar_means((daily - _by_month(daily).transform("mean")) ** 2))


def persistence(daily):
    """The correlation of a day's rank within its month with the next day's."""
    months = _by_month(daily)
    rank = (months.rank() - 0.5) / months.transform("size")
    return rank.corr(rank.set_axis(rank.index - 1))


def process_correlation(wanted):
    """That of the first-order process with a given `persistence`, which is lower, as a month's mean takes up a part."""
    tried = np.arange(0.1, 0.9, 0.1)
    return np.interp(wanted, [persistence(pd.Series(spells((20_000,), one))) for one in tried], tried)


def fit(air_c):
    """`SPREAD`, by least squares over the records' calendar months, and `SPELL_CORRELATION`."""
    terms = np.hstack([temperature.spread_terms(_calendar_means(one)) for one in air_c])
    coefficients = np.linalg.lstsq(terms.T, np.hstack([spread(one) for one in air_c]))[0]
    return coefficients, process_correlation(np.mean([persistence(one) for one in air_c]))


def drawn_like(air_c):
    """Ten years of the anomalies that are drawn from a record's monthly means."""
    return pd.Series(temperature.daily_anomaly(np.arange(3652), _calendar_means(air_c)))


def main():
    fitted = temperatures(Path(os.environ["TILTHOUSE_SAMPLES"]))
    coefficients, correlation = fit(fitted.values())
    print(f"Coefficients {coefficients.round(3)}; day-to-day correlation {correlation:.2f}\n")
    print("| Record | Fitted to | Spread, °C | Drawn | January | Drawn | July | Drawn |")
    others = {site: daily_air_c(station_load(site)) for site in ("miami", "greensboro", "sand_point")}
    for name, air_c in (fitted | others).items():
        both = np.array([spread(air_c), spread(drawn_like(air_c))])
        figures = " | ".join(f"{one:.1f}" for one in (*both.mean(axis=1), *both[:, 0], *both[:, 6]))
        print(f"| {name} | {'yes' if name in fitted else 'no'} | {figures} |")


if __name__ == "__main__":
    main()
