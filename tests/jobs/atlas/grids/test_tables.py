import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.support.grid_files import KWH_DAY, MONTHS, by_cell, months, power_json, read_all
from warehouse.errors import TilthouseError

TRUTH = by_cell(months()) / 0.024
SPANISH = "Enero Febrero Marzo Abril Mayo Junio Julio Agosto Septiembre Octubre Noviembre Diciembre".split()  # noqa: SIM905
PORTUGUESE = "jan fev mar abr mai jun jul ago set out nov dez".split()  # noqa: SIM905


def table(names=MONTHS, axes=("lat", "lon"), factor=1, grid=None):
    grid = months() if grid is None else grid
    places = pd.MultiIndex.from_product([grid["latitude"].to_numpy(), grid["longitude"].to_numpy()], names=axes)
    return pd.DataFrame((by_cell(grid) * factor).round(4), places, list(names)).reset_index()


def saved(tmp_path, text, name="a.csv"):
    (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return tmp_path / name


def csv(frame, **options):
    return frame.to_csv(index=False, **options)


AS_SAVED = {
    "no unit": lambda: csv(table()),
    "Spanish": lambda: (
        "Radiación global horizontal;;\r\nUnidad: kWh/m²/día\r\n\r\n"
        + csv(table(SPANISH, ("Latitud", "Longitud")), sep=";", decimal=",")
        + "Promedio;;5,1\r\nFuente: IDEAM, 2018\r\n"
    ).encode("cp1252"),
    "Brazil's atlas": lambda: csv(table(PORTUGUESE, ("LAT", "LON"), 1000).assign(ID=7, ANNUAL=5400), sep=";"),
    "months' totals": lambda: csv(
        table([f"GHI_{name} (kWh/m2)" for name in MONTHS], factor=months()["time"].dt.days_in_month.to_numpy())
    ),
    "numbered, from a GIS": lambda: csv(table([f"ghi_{month:02}" for month in range(1, 13)], ("Y", "X"), 3.6)),
    "a row of totals": lambda: csv(table().rename_axis("id").reset_index()) + "Total,60.75,-448.5" + ",30" * 12,
    "shuffled": lambda: csv(table().sample(frac=1, random_state=1).iloc[:, ::-1], sep="\t"),
    "west in the header": lambda: csv(table(axes=("Latitude", "Longitude (°W)"))).replace("-", ""),
    "a row a month": lambda: csv(table(range(1, 13)).melt(["lat", "lon"], var_name="mes", value_name="GHI")),
    "beside DNI": lambda: csv(
        table([f"DNI {name}" for name in MONTHS], factor=0.8).merge(table([f"GHI {name}" for name in MONTHS]))
    ),
}


@pytest.mark.parametrize("kind", AS_SAVED)
def test_a_table_as_people_save_it(tmp_path, kind):
    grid, block = read_all(saved(tmp_path, AS_SAVED[kind]()))
    assert (grid.source, block.resolution, block.is_typical_year) == ("table", "monthly", True)
    assert (block.latitude_deg[0], block.longitude_deg[0]) == (10, -75)
    assert_allclose(block.ghi_w_m2, TRUTH, rtol=1e-4)


def test_a_workbook_has_a_variable_on_each_sheet(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.DataFrame(["Notes"]).to_excel(book, sheet_name="About")
        table().to_excel(book, sheet_name="GHI", index=False)
        table(factor=5).to_excel(book, sheet_name="Temperatura", index=False)
    _, block = read_all(tmp_path / "a.xlsx")
    assert_allclose(block.ghi_w_m2, TRUTH, rtol=1e-4)
    assert_allclose(block.monthly_temp_air_c, by_cell(months()) * 5, rtol=1e-4)


def test_sse_gives_corners(tmp_path):
    title = (
        "NASA Surface meteorology and Solar Energy (SSE) Release 6.0 Data Set (Jan 2008)\n"
        "Parameter: Insolation Incident On A Horizontal Surface (kWh/m^2/day)\n"
    )
    text = title + csv(table(grid=months((-1, 0), (177, 178, 179))).assign(Ann=5.5), sep=" ")
    grid, block = read_all(saved(tmp_path, text))
    assert (grid.source, block.latitude_deg[0], block.longitude_deg[-1]) == ("nasa_sse", -0.5, 179.5)
    assert_allclose(block.ghi_w_m2, TRUTH, rtol=1e-4)
    with pytest.raises(TilthouseError, match="only Direct Normal"):
        read_all(
            saved(tmp_path, text.replace("Insolation Incident On A Horizontal Surface", "Direct Normal Radiation"))
        )


def test_rounded_coordinates_and_missing_cells(tmp_path):
    rows = table(grid=months(10 + np.arange(3) / 12, -75 + np.arange(13) / 12)).round(2).drop(index=[0, 14])
    grid, block = read_all(saved(tmp_path, csv(rows)))
    assert (len(block), grid.cell_width_deg) == (39, pytest.approx(1 / 12))
    assert np.flatnonzero(np.isnan(block.ghi_w_m2).any(axis=1)).tolist() == [0, 14]


def test_codes_and_slips_are_left_out(tmp_path):
    rows = table()
    rows.loc[0, ["JAN", "FEB", "MAR", "APR"]] = [-999, 0, 52.3, np.nan]
    grid, block = read_all(saved(tmp_path, csv(rows), "ghi_kWh_m2_day.csv"))
    assert np.argwhere(np.isnan(block.ghi_w_m2)).tolist() == [[0, 0], [0, 1], [0, 2], [0, 3]]
    assert grid.notes == ["Left out 2 values of 'ghi_kWh_m2_day.csv': 0, or more than the sun gives."]


POWER_HEAD = (
    "-BEGIN HEADER-\nNASA/POWER Source Native Resolution\nLocation: Regional\nParameter(s):\n"
    "ALLSKY_SFC_SW_DWN  CERES SYN1deg All Sky Surface Shortwave Downward Irradiance (MJ/m^2/day)\n"
    "T2M  MERRA-2 Temperature at 2 Meters (C)\n-END HEADER-\n"
)


@pytest.mark.parametrize("year", [{}, {"YEAR": 2021}])
def test_power_csv_of_months(tmp_path, year):
    parts = {"ALLSKY_SFC_SW_DWN": 3.6, "T2M": 5, "T2M_RANGE": 1}
    rows = pd.concat(table(axes=("LAT", "LON"), factor=by).assign(PARAMETER=name, **year) for name, by in parts.items())
    grid, block = read_all(saved(tmp_path, POWER_HEAD + csv(rows)))
    assert (grid.source, block.is_typical_year) == ("nasa_power", not year)
    assert grid.notes == (["The record is under two years long, and other years will differ."] if year else [])
    assert_allclose(block.ghi_w_m2, TRUTH, rtol=1e-4)
    assert_allclose(block.temp_air_c, by_cell(months()) * 5, rtol=1e-4)


def test_power_csv_of_days(tmp_path):
    rows = table(range(60, 72), ("LAT", "LON"), 3.6).melt(
        ["LAT", "LON"], var_name="DOY", value_name="ALLSKY_SFC_SW_DWN"
    )
    _, block = read_all(saved(tmp_path, POWER_HEAD + csv(rows.assign(YEAR=2021))))
    assert (block.resolution, block.start_s[0]) == ("daily", pd.Timestamp("2021-03-01").timestamp())
    assert_allclose(block.ghi_w_m2, TRUTH, rtol=1e-4)


@pytest.mark.parametrize(("key", "resolution"), [("2021{:02}", "monthly"), ("202101{:02}", "daily")])
def test_power_json(tmp_path, key, resolution):
    keys, values = [key.format(number) for number in range(1, 13)], [*KWH_DAY[:11], -999]
    text = power_json("ALLSKY_SFC_SW_DWN", "kW-hr/m^2/day", (9.5, 10.5), (-75.5, -74.5), values, keys)
    _, block = read_all(saved(tmp_path, text))
    assert (block.resolution, block.start_s[0]) == (resolution, pd.Timestamp("2021").timestamp())
    assert_allclose(block.ghi_w_m2[3] * 0.024, [*KWH_DAY[:11], np.nan], rtol=1e-5)


REFUSALS = {
    "would fit .*W/m2.*as in ghi_kWh_m2_day": lambda: csv(table(factor=30)),
    "no months": lambda: "lat,lon,ghi\n10,-75,5.5\n10,-74,5.4\n",
    "--stations": lambda: csv(
        table().assign(lat=[4.6, 10.4, 11.13, 6.2, 3.4, 7.9], lon=[-74.1, -75.5, -74.2, -75.6, -76.5, -72.5])
    ),
    "two rows for latitude 10, longitude -75": lambda: csv(pd.concat([table(), table(factor=1.1)])),
    "line 2: '5.6x' in column 'JAN'": lambda: csv(table()).replace("5.6,", "5.6x,", 1),
    "line 2: The row has more cells": lambda: csv(table()).replace("5.6,", "5,6,", 1),
    "line 2: '1105000.0' is not a latitude": lambda: csv(table().assign(lat=1105000.0)),
    "north and east are positive": lambda: "GHI (kWh/m2/day)\n" + csv(table(grid=months((-60, -59.75)))),
    "no rows below": lambda: csv(table()[:0]),
    "It is no grid": lambda: "date,ghi\n2021-01-01,200\n",
    "no regional download": lambda: '{"features": [{"properties": {"name": "Cesar"}}]}',
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_refusals(tmp_path, cause):
    with pytest.raises(TilthouseError, match=cause):
        read_all(saved(tmp_path, REFUSALS[cause]()))
