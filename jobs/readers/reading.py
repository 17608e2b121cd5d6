"""Recognising a file's format, and reading its records."""

from collections.abc import Callable

from jobs.feedback import DataWarning
from jobs.readers.files.containers import open_sheets
from jobs.readers.files.json_document import NO_PROVIDERS
from jobs.readers.files.sheet import Sheet
from jobs.readers.files.source import FileError, NotDataError, Source
from jobs.readers.formats import (
    aeronet,
    bsrn,
    cams,
    daymet,
    dwd,
    epw,
    era5,
    explorador_solar,
    ideam,
    inmet,
    knmi,
    midc,
    nasa_power,
    netcdf,
    nsrdb,
    open_meteo,
    pangaea,
    pvgis,
    soda,
    solaranywhere,
    solcast,
    surfrad,
    table,
    tmy2,
    tmy3,
    toa5,
)
from jobs.readers.parse.layout import Layout, Options
from jobs.readers.parse.records import Contents, read_records
from warehouse.language.stored import coded

FORMATS: list[Callable[[Sheet], Layout | None]] = [
    module.recognise
    for module in (
        *(solaranywhere, tmy3, tmy2, epw, nsrdb, pvgis, nasa_power, cams, soda, open_meteo, explorador_solar),
        *(inmet, ideam, surfrad, midc, toa5, dwd, knmi, aeronet, bsrn, pangaea, solcast),
    )
]
JSON_FORMATS: list[Callable[[Sheet], Layout | None]] = [
    module.recognise_json for module in (pvgis, nasa_power, open_meteo, solcast)
]


class MemorySource(Source):
    """Data that are in no file, and so have no format to recognise."""

    def read(self, options: Options) -> list[Contents]:
        raise NotImplementedError


def read(source: Source, options: Options) -> list[Contents]:
    """What each sheet of a file holds. In a workbook, sheets without a table are passed over."""
    if isinstance(source, MemorySource):
        return source.read(options)
    if source.is_netcdf:
        return [read_records(netcdf.layout_of(source, options), options)]
    found, passed_over = [], []
    for sheet in open_sheets(source):
        try:
            found.append(read_records(_layout(sheet, options), options))
        except NotDataError as error:
            passed_over.append((sheet.title, error))
        except FileError as error:
            raise error.within(f"In sheet {sheet.title!r}") if sheet.title else error from None
    if not found:
        raise passed_over[0][1] if passed_over else NotDataError("The workbook is empty.")
    for title, _ in passed_over:
        note = coded("ignored_table", "Passed over sheet {title!r}, which holds no series.", title=title)
        found[0].notes.append(DataWarning.of(note))
    return found


def _layout(sheet: Sheet, options: Options) -> Layout:
    if sheet.document is not None:
        return _json_layout(sheet)
    layout = next(filter(None, (recognise(sheet) for recognise in FORMATS)), None)
    layout = layout or era5.recognise(sheet, options) or daymet.recognise(sheet, options)
    layout = layout or table.recognise(sheet, options)
    table.require_time(layout)
    return layout


def _json_layout(sheet: Sheet) -> Layout:
    try:
        layout = next(filter(None, (recognise(sheet) for recognise in JSON_FORMATS)), None)
    except (KeyError, IndexError, TypeError, AttributeError, ValueError) as error:
        raise FileError(f"The JSON is not shaped as its provider writes it ({error!r}). Download it again.") from error
    if layout is None:
        said = sheet.document if isinstance(sheet.document, dict) else {}
        reason = next(
            (said[key] for key in ("reason", "message", "messages", "errors", "error") if said.get(key)), None
        )
        detail = f" It says: {str(reason)[:300]}" if reason else " Save other data as CSV."
        raise NotDataError(NO_PROVIDERS + detail)
    table.require_time(layout)
    return layout
