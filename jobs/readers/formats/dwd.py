"""Daily solar and climate products of the Deutscher Wetterdienst: UTC days. The files have no coordinates."""

from jobs.readers.files.sheet import Sheet
from jobs.readers.files.source import FileError
from jobs.readers.formats.common import HEADERS, by_name, roles_at
from jobs.readers.parse.layout import Clock, Layout
from tiltcore.periods import DAY_S


def recognise(sheet: Sheet) -> Layout | None:
    for header in sheet.head[:5]:
        roles = roles_at(header, station_code="STATIONS_ID", date="MESS_DATUM")
        if len(roles) < 2:
            continue
        if any(
            (row.cell(roles["date"]).isdigit() and len(row.cell(roles["date"])) > 8) or ":" in row.cell(roles["date"])
            for row in sheet.below(header)[:2]
        ):
            raise FileError(
                "Of DWD's products Tilthouse reads the daily ones. Download the daily solar file.", header.line
            )
        return Layout(
            "DWD daily",
            "dwd",
            sheet,
            header,
            roles,
            by_name(HEADERS["dwd"]),
            clock=Clock(duration_s=DAY_S, day_zone=0),
            origin="measured",
        )
    return None
