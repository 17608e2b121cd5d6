"""Daymet's single-pixel files: local days, with radiation as a mean over daylight and not over 24 hours.

Every year has 365 days, so a leap year lacks 31 December. Source: ORNL DAAC, Daymet user guide.
"""

from dataclasses import replace

import polars as pl

from jobs.readers.files.sheet import Sheet
from jobs.readers.formats import table
from jobs.readers.formats.common import HEADERS, as_cells, by_name, number, renamed, roles_at, with_numbers
from jobs.readers.parse.layout import PLACE_ROLES, Clock, Layout, Options
from jobs.readers.parse.units import OVER_DAYLIGHT
from tiltcore.periods import DAY_S

_MEAN_TEMPERATURE = "mean of tmax and tmin"


def recognise(sheet: Sheet, options: Options) -> Layout | None:
    # R's daymetr writes `srad (W/m^2)` as `srad..W.m.2.`.
    header = sheet.find(r"^(?=.*\byday\b).*\b(dayl\W+s|srad\W+W\W+m|prcp\W+mm\W+day|tm(ax|in)\W+deg\W+c)")
    roles = roles_at(header, year="year", day_of_year="yday") if header else {}
    if not header or len(roles) < 2:
        return None
    layout = table.table_layout(sheet, header, Options())
    meanings = {**HEADERS["daymet"], _MEAN_TEMPERATURE: "temp_air:C"}
    at = roles_at(header, srad=r"srad\b.*", dayl=r"dayl\b.*", tmax=r"tmax\b.*", tmin=r"tmin\b.*")
    given = {name: pl.when(pl.col(str(place)) > -99).then(str(place)) for name, place in at.items()}
    headers = {str(place): header.cell(place) for place in at.values()}
    computed = []
    # The file's own day length is the one that its means are over; without it, the sun's is taken.
    if {"srad", "dayl"} <= set(at) and not any(meaning.endswith(OVER_DAYLIGHT) for meaning in options.columns.values()):
        computed.append(given["srad"] * given["dayl"] / DAY_S)
        meanings[header.cell(at["srad"])] = "ghi:W/m2"
    if {"tmax", "tmin"} <= set(at):
        computed.append((given["tmax"] + given["tmin"]) / 2)
        header = renamed(header, {at["tmax"]: _MEAN_TEMPERATURE})

    def preprocess(cells: pl.DataFrame) -> pl.DataFrame:
        if not computed:
            return cells
        numbers = with_numbers(cells, headers, number(roles["year"]).is_not_null(), options)
        return cells.with_columns(numbers.select(map(as_cells, computed)))

    return replace(
        layout,
        format="Daymet",
        source="daymet",
        header=header,
        roles=roles | {role: place for role, place in layout.roles.items() if role in PLACE_ROLES},
        describe=by_name(meanings),
        clock=Clock(duration_s=DAY_S),
        origin="modelled",
        preprocess=preprocess,
        preprocess_columns=tuple(at.values()),
    )
