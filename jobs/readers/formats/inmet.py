"""Brazil's INMET: automatic stations (UTC, each hour labelled at its end, kJ/m²) and BDMEP's tables."""

import re
from dataclasses import replace

from jobs.readers.files.sheet import Sheet
from jobs.readers.files.source import FileError
from jobs.readers.formats import table
from jobs.readers.parse import vocabulary
from jobs.readers.parse.layout import Clock, Column, Layout, Options, ignored
from tiltcore.periods import HOUR_S


def recognise(sheet: Sheet) -> Layout | None:
    header = sheet.find(r"^Data Medi[cç][aã]o |^Data( \(YYYY-MM-DD\))? Hora[ _]\(?UTC\b")
    if not header:
        return None
    if sheet.separator == "," and any(re.fullmatch(r"(?i)(HOR|DI).RI[OA].*", cell) for cell in header.cells):
        raise FileError(
            "This INMET file was saved with commas both between columns and as decimal marks, so its columns shift "
            "from row to row and cannot be recovered. Download it again and load it as it comes.",
            header.line,
        )
    layout = table.table_layout(sheet, header, Options())
    is_hourly = "hour" in layout.roles
    roles = {"hhmm" if role == "hour" and _has_hhmm(sheet, layout) else role: at for role, at in layout.roles.items()}

    def describe(text: str, unit_text: str | None) -> Column:
        if re.match(r"(?i)NUMERO DE DIAS", text):
            return ignored(text)
        column = vocabulary.describe(
            re.sub(r"(?i) ?Ins\.", "", text).replace("Umi.", "Umidade").replace("AO NIVEL DA ESTACAO", ""), unit_text
        )
        if column.variable == "ghi" and is_hourly and "kj" in text.lower():  # downloads often garble the "²"
            column = replace(column, unit="kJ/m2")
        return replace(column, header=text)

    return replace(
        layout,
        format="INMET",
        source="inmet",
        roles=roles,
        describe=describe,
        clock=Clock(0, "end", HOUR_S) if is_hourly else Clock(),
        origin="measured",
    )


def _has_hhmm(sheet: Sheet, layout: Layout) -> bool:
    return all(row.cell(layout.roles["hour"]).isdigit() for row in sheet.below(layout.header)[:3])
