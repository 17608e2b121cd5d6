"""Colombia's IDEAM: both DHIME layouts and the Aquarius export. UTC−5; hours are labelled at their end."""

from dataclasses import replace

import polars as pl

from jobs.feedback import DataWarning
from jobs.readers.files.sheet import Row, Sheet
from jobs.readers.formats import table
from jobs.readers.formats.common import column_at, roles_at
from jobs.readers.parse import vocabulary
from jobs.readers.parse.layout import Clock, Column, Layout, Options, ignored
from jobs.readers.parse.units import find_unit
from tiltcore.periods import HOUR_S
from warehouse.language.stored import coded

_CLOCK = Clock(-5 * HOUR_S, "end", labels_days_at_end=False)


def recognise(sheet: Sheet) -> Layout | None:
    for header in (row for row in sheet.head[:20] if row in sheet.worded):
        if len(roles_at(header, a="CodigoEstacion", b="Valor(Observado)?", c="Fecha(Observacion)?")) == 3:
            return _dhime(sheet, header)
        if len(roles_at(header, a=r"Timestamp \(UTC.*", b=r"Value \(.*", c="Grade Code|Approval Level")) == 3:
            return _aquarius(sheet, header)
    return None


def _dhime(sheet: Sheet, header: Row) -> Layout:
    roles = roles_at(
        header,
        date="Fecha(Observacion)?",
        station="NombreEstacion",
        station_code="CodigoEstacion",
        latitude="Latitud",
        longitude="Longitud",
        altitude="Altitud",
        variable="DescripcionSerie|Parametro|DescripcionSensor",
        unit="Unidad(Medida)?",
        value="Valor(Observado)?",
    )
    tag = column_at(header, "Etiqueta")

    def preprocess(cells: pl.DataFrame) -> pl.DataFrame:
        if "station" in roles:
            cells = cells.with_columns(pl.col(str(roles["station"])).str.replace(r" *\[\d+\]$", ""))
        if tag is None or "variable" not in roles:
            return cells
        # With its tag, so that --column can name a series by either.
        return cells.with_columns(
            pl.concat_str(str(tag), str(roles["variable"]), separator=": ").alias(str(roles["variable"]))
        )

    def describe(text: str, unit_text: str | None) -> Column:
        return replace(vocabulary.describe(text.split(": ")[-1], unit_text), header=text)

    return Layout(
        "IDEAM DHIME",
        "ideam",
        sheet,
        header,
        roles,
        describe,
        clock=_CLOCK,
        origin="measured",
        preprocess=preprocess,
        preprocess_columns=(tag or 0,),
    )


def _aquarius(sheet: Sheet, header: Row) -> Layout:
    layout = table.table_layout(sheet, header, Options())

    def describe(text: str, _: str | None) -> Column:
        unit_text = text.partition("(")[2].rstrip(") ")
        if text.lower().startswith("value") and find_unit(unit_text, "irradiance"):
            return Column(text, "ghi", unit_text)
        return ignored(text)

    return replace(
        layout,
        format="IDEAM Aquarius",
        source="ideam",
        roles=roles_at(header, date=r"Timestamp .*"),
        describe=describe,
        clock=replace(_CLOCK, zone=layout.clock.zone),
        origin="measured",
        notes=(
            DataWarning.of(
                coded("assumed_variable", "Took the unnamed values to be ghi, from their unit; --column overrides.")
            ),
        ),
    )
