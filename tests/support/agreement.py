"""Cells of days and months, the same values loaded as a site, and how far the two differ."""

import os
import tomllib
from dataclasses import astuple
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from jobs.atlas.computing import Choice, compute_block
from tests.support.in_memory import compute, load
from tiltcore import periods
from tiltcore.atlas.cells import CellBlock
from tiltcore.location import grid_altitude
from tiltcore.periods import DAY_S, MONTHS
from warehouse.settings import Settings

SSE = "grids/sse6_ghi_monthly_1deg.txt.gz"
ANALYSES = ("broadband orientation", "sodis")
PERIODS = [*MONTHS, "year"]
TOPICS = "[compute]\ntopics = ['orientation', 'disinfection']\n"
LIMITS = {
    "tilt_deg": 1,
    "uv_tilt_deg": 1,
    "ghi_wh_m2_day": 0.5,
    "irradiation_wh_m2_day": 0.5,
    "uv_irradiation_wh_m2_day": 0.5,
    "one_day_pct": 3,
    "two_day_pct": 3,
}
"""In the units of `differences`."""

_HEADERS = {"ghi_w_m2": "GHI (W/m2)", "dhi_w_m2": "DHI (W/m2)", "temp_air_c": "Air temperature (C)"}


def means_block(places, edges, ghi_w_m2, is_typical_year=False, **fields):
    """Cells at some (latitude, longitude, altitude), with means between days since 1970."""
    start_s, duration_s = edges[:-1] * float(DAY_S), np.diff(edges) * float(DAY_S)
    resolution = "daily" if duration_s[0] == DAY_S else "monthly"
    arrays = {name: np.atleast_2d(np.float32(values)) for name, values in {"ghi_w_m2": ghi_w_m2, **fields}.items()}
    return CellBlock(*np.array(places, float).T.copy(), resolution, start_s, duration_s, is_typical_year, **arrays)


def climatology(places, ghi_kwh_m2_day, **fields):
    edges = periods.month_edges(periods.TYPICAL_YEAR)
    return means_block(places, edges, np.multiply(ghi_kwh_m2_day, 1000 / 24), True, **fields)


@cache
def sse_table():
    """By the cells' centres."""
    table = pd.read_csv(Path(os.environ["TILTHOUSE_SAMPLES"], SSE), sep=" ", skiprows=13)
    return table.set_index([table["Lat"] + 0.5, table["Lon"] + 0.5]).loc[:, "Jan":"Dec"]


def sse_cells(*centres):
    return climatology([(*centre, grid_altitude(*centre)) for centre in centres], sse_table().loc[list(centres)])


def table_of(block, cell=0):
    """A cell's values as a user would keep them. Monthly temperatures and optical depths need a climatology."""
    start = pd.to_datetime(block.start_s, unit="s")
    if block.resolution == "monthly":
        columns = {"month": start.month} if block.is_typical_year else {"year": start.year, "month": start.month}
    elif block.resolution == "daily":
        columns = {"date": start.strftime("%Y-%m-%d")}
    else:
        columns = {"time": start.strftime("%Y-%m-%dT%H:%M:%SZ")}
    headers = _HEADERS | {"monthly_temp_air_c": _HEADERS["temp_air_c"], "monthly_aod500": "AOD500"}
    given = {header: getattr(block, name)[cell] for name, header in headers.items() if getattr(block, name) is not None}
    return pd.DataFrame(columns | given)


def site_of(block, cell=0, settings="", analyses=ANALYSES):
    options = {"label": "start", "clock_shift_min": 0} if block.resolution == "subdaily" else {}
    return computed(load(table_of(block, cell), astuple(block.location(cell)), **options), settings, analyses)


def computed(planned, settings="", analyses=ANALYSES):
    return compute(analyses, planned, settings=settings)


def site_figures(site, rule="e_coli"):
    """The atlas's columns by period, from a site's tables."""
    figures = pd.DataFrame(index=PERIODS, columns=list(LIMITS), dtype=float)
    for row in site.rows(
        "select o.* from optimum_orientation o join result_inputs i using (site, dataset, band)"
        "where facing = 'equator' and sky_model = default_sky_model and list_contains(?, period)",
        PERIODS,
    ):
        prefix = "uv_" if row["band"] == "uv" else ""
        for name in ("tilt_deg", "irradiation_wh_m2_day"):
            figures.loc[row["period"], prefix + name] = row[name]
    for row in site.rows("from internal.months where band = 'broadband'"):
        figures.loc[MONTHS[row["month"] - 1], "ghi_wh_m2_day"] = row["horizontal_wh_m2_day"]
    shares = ["one_day_pct", "two_day_pct"]
    for row in site.rows("from sodis_feasibility where parameters = ? and plane = 'horizontal'", rule):
        figures.loc[row["period"], shares] = np.array([row[name] for name in shares], float)
    days = np.diff(periods.month_edges(periods.TYPICAL_YEAR))
    by_days = ["ghi_wh_m2_day", *shares]
    figures.loc["year", by_days] = days @ figures.loc[list(MONTHS), by_days].to_numpy() / 365
    return figures


def cell_figures(block, settings="", rule="e_coli"):
    """The same for each cell of a block that has rows."""
    checked = Settings.model_validate(tomllib.loads(TOPICS + settings))
    cells, months = (rows.to_dicts() for rows in compute_block(block, checked, Choice(rule, "m_si")))
    rows = pd.DataFrame([*months, *({**cell, "period": "year"} for cell in cells)])
    by_cell = rows.groupby(["latitude_deg", "longitude_deg"], sort=False)
    return [one.set_index("period").reindex(PERIODS)[list(LIMITS)].astype(float) for _, one in by_cell]


def differences(of_cell, of_site):
    """In degrees, percent of irradiation and points of days; infinite where only one has a result."""
    apart = (of_cell - of_site).abs()
    for name in apart.filter(like="wh_m2").columns:
        apart[name] *= 100 / of_site[name].clip(lower=1e-9)
    return apart.fillna(0).mask(of_cell.isna() != of_site.isna(), np.inf)
