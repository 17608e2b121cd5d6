"""What the metadata and column names of pvlib's readers say, so that their frames read as their files do.

pvlib keeps each format's own units and moves some labels: TMY2 and EPW hours are indexed at their start.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import polars as pl

from jobs.readers.files.source import FileError
from jobs.readers.formats import cams, epw, nsrdb, pvgis, surfrad, tmy2, tmy3
from jobs.readers.formats.common import by_name, column_at, number, replaced
from jobs.readers.parse.layout import TRUE_SOLAR, Clock, Column, Label, Layout, Place
from jobs.readers.parse.places import make_place
from tiltcore.periods import HOUR_S

Metadata = Mapping[str, Any]
Meanings = Mapping[str, str | Column]

_PLACE_KEYS = (
    ("name", "city", "station", "station_name"),
    ("latitude", "lat"),
    ("longitude", "lon"),
    ("altitude", "elevation"),
)
_EPW_NAMES = {"pressure": "atmospheric_pressure", "precipitation": "liquid_precipitation_depth"}
_PVGIS_PLANE = {"poa_global": "G(i)", "poa_direct": "Gb(i)", "poa_sky_diffuse": "Gd(i)", "poa_ground_diffuse": "Gr(i)"}
_CAMS_NAMES = {"ghi": "GHI", "dni": "BNI", "dhi": "DHI"}


def with_metadata(layout: Layout, metadata: Metadata) -> Layout:
    """`layout` with the place that the metadata state, and the rules of the format that the frame came from."""
    # PVGIS nests its facts, one level deeper in JSON than in CSV.
    inputs = metadata.get("inputs", {})
    facts = {str(key).lower(): value for key, value in {**metadata, **inputs, **inputs.get("location", {})}.items()}
    layout = replace(layout, place=_place(facts))
    names = {*facts, *(header.lower() for header in layout.header.cells)}
    formats: list[tuple[bool, Callable[[Layout, Metadata], Layout]]] = [
        (bool(names & {"usaf", "date (mm/dd/yyyy)"}) and bool(names & {"usaf", "ghi source"}), _tmy3),
        (bool(names & {"wban", "ghisource"}), _tmy2),
        (bool(names & {"wmo_code", "data_source_unct"}), _epw),
        (bool(inputs), _pvgis),
        (str(facts.get("source")).lower().startswith("nsrdb"), _nsrdb),
        (bool(names & {"surfrad_version", "dw_casetemp"}), _surfrad),
        ("observation period" in names, _cams),
    ]
    apply = next((apply for is_match, apply in formats if is_match), None)
    return apply(layout, facts) if apply else layout


def _place(facts: Metadata) -> Place:
    texts = [next((str(facts[key]) for key in keys if facts.get(key) is not None), "") for keys in _PLACE_KEYS]
    return make_place(0, *(text.strip('" ') for text in texts))


def _as_format(layout: Layout, name: str, meanings: Meanings, label: Label | None) -> Layout:
    """Each column of `meanings` is known by the format's name for it, and by pvlib's, which is the variable's."""
    mapped = {
        str(meaning.variable) if isinstance(meaning, Column) else meaning.partition(":")[0]: meaning
        for meaning in meanings.values()
    }
    clock = replace(layout.clock, label=layout.clock.label or label, labels_days_at_end=False)
    describe = by_name({**mapped, **meanings})
    return replace(
        layout, format=f"{name} frame", source=name.lower(), describe=describe, clock=clock, origin="modelled"
    )


def _if_on_the_hour(layout: Layout, label: Label) -> Label | None:
    """An index that was shifted, as is usual before finding the sun's position, has lost the format's label."""
    times = [row.cell(layout.roles.get("date", 0)) for row in layout.sheet.below(layout.header)]
    return None if any(re.search(r" \d\d:(?!00)", time) for time in times) else label


def _tmy3(layout: Layout, facts: Metadata) -> Layout:
    layout = _as_format(layout, "TMY3", tmy3.COLUMNS, _if_on_the_hour(layout, "end"))
    # The file's own dates, as the index may have been given one year.
    dates_at = column_at(layout.header, r"Date \(MM/DD/YYYY\)")
    station = " ".join(map(str, (facts.get("usaf"), facts.get("name"))))
    if dates_at is None or tmy3.is_typical_year(layout.sheet, layout.header, dates_at, station):
        return replace(layout, is_typical_year=True)
    return replace(layout, source=tmy3.REAL_YEARS_SOURCE)


def _tmy2(layout: Layout, _: Metadata) -> Layout:
    names = {"DryBulb": "dry bulb", "RHum": "relative humidity", "Wspd": "wind speed"}
    meanings = tmy2.COLUMNS | {name: tmy2.COLUMNS[own] for name, own in names.items()}
    return replace(_as_format(layout, "TMY2", meanings, _if_on_the_hour(layout, "start")), is_typical_year=True)


def _epw(layout: Layout, facts: Metadata) -> Layout:
    kind, headers = str(facts.get("data_type", "")).upper(), layout.header.cells
    if kind == "ECMWF/ERA":
        raise FileError("pvlib drops the time offset of PVGIS's EPW, and misplaces its UTC rows. Give the file's path.")
    meanings = {_EPW_NAMES.get(str(one.variable), str(one.variable)): one for one in epw.COLUMNS.values()}
    if kind == "TMY3":  # whose rain is unreliable
        del meanings[_EPW_NAMES["precipitation"]]
    layout = _as_format(layout, "EPW", meanings, _if_on_the_hour(layout, "start"))
    if {"liquid_precipitation_depth", "liquid_precipitation_quantity"} <= set(headers):
        rain, hours = headers.index("liquid_precipitation_depth"), headers.index("liquid_precipitation_quantity")
        layout = _blanking(layout, [replaced(rain, number(hours).is_between(2, 98))], (rain, hours))
    return replace(layout, origin="unstated", is_typical_year=bool(epw.TYPICAL_SOURCES.search(kind)))


def _pvgis(layout: Layout, facts: Metadata) -> Layout:
    plane = pvgis.json_plane(facts) or pvgis.fixed_plane(str(facts.get("slope")), str(facts.get("azimuth")))
    on_the_plane = pvgis.on_the_plane(plane)
    on_the_plane |= {name: on_the_plane[own] for name, own in _PVGIS_PLANE.items() if own in on_the_plane}
    layout = _as_format(layout, "PVGIS", {**pvgis.COLUMNS, **on_the_plane}, "instant")
    offset_h = facts.get("irradiance time offset") or facts.get("irradiance_time_offset") or 0
    return replace(
        layout,
        clock=replace(layout.clock, lag_s=round(offset_h * HOUR_S)),
        is_typical_year=bool(facts.get("months_selected")),
        includes_horizon=bool(facts.get("meteo_data", {}).get("use_horizon", True)),
    )


def _nsrdb(layout: Layout, _: Metadata) -> Layout:
    return _as_format(layout, "NSRDB", nsrdb.COLUMNS, "instant")


def _surfrad(layout: Layout, _: Metadata) -> Layout:
    layout = _as_format(layout, "SURFRAD", {one.header: one for one in surfrad.COLUMNS.values()}, "end")
    headers, place = layout.header.cells, layout.place
    flags = {at: headers.index(f"{header}_flag") for at, header in enumerate(headers) if f"{header}_flag" in headers}
    blanked = [replaced(at, number(flag) == surfrad.BAD_FLAG) for at, flag in flags.items()]
    if place.longitude_deg is not None:  # older files leave out the sign
        place = replace(place, longitude_deg=-abs(place.longitude_deg))
    return replace(_blanking(layout, blanked, (*flags, *flags.values())), place=place, origin="measured")


def _cams(layout: Layout, facts: Metadata) -> Layout:
    """The column of intervals is the time, as pvlib's index may label either end, and calls true solar time UTC."""
    own = cams.recognise(layout.sheet)
    if own is None:
        return layout
    unit = facts.get("radiation_unit")
    if unit is None:
        raise FileError("CAMS values may be in W/m² or Wh/m². Give the pair (data, metadata) that pvlib returns.")
    meanings: dict[str, str] = {}
    for name, header in _CAMS_NAMES.items():
        meanings |= dict.fromkeys((name, header), f"{name}:{unit}")
        meanings |= dict.fromkeys((f"{name}_clear", f"Clear sky {header}"), f"{name}_clear:{unit}")
    is_true_solar = re.search(r"(?i)true solar|TST", str(facts.get("time reference")))
    return replace(
        own,
        format="CAMS frame",
        source="cams" if "ghi" in map(str.lower, layout.header.cells) else "mcclear",
        describe=by_name(meanings, own.describe),
        place=layout.place,
        clock=Clock(TRUE_SOLAR, "start") if is_true_solar else own.clock,
    )


def _blanking(layout: Layout, columns: list[pl.Expr], places: tuple[int, ...]) -> Layout:
    return replace(layout, preprocess=lambda cells: cells.with_columns(columns), preprocess_columns=places)
