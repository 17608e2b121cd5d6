"""Daily solar and climate products of the Deutscher Wetterdienst: UTC days. The files have no coordinates."""

from jobs.readers.files.sheet import Sheet
from jobs.readers.files.source import FileError
from jobs.readers.formats.common import by_name, roles_at
from jobs.readers.parse.layout import Clock, Layout
from tiltcore.periods import DAY_S

_COLUMNS = {
    "FG_STRAHL": "ghi:J/cm2",
    "FD_STRAHL": "dhi:J/cm2",
    "SD_STRAHL": "sunshine:h",
    "SDK": "sunshine:h",
    "TMK": "temp_air:C",
    "FM": "wind_speed:m/s",
    "UPM": "relative_humidity:%",
    "PM": "pressure:hPa",
    "RSK": "precipitation:mm",
}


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
            by_name(_COLUMNS),
            clock=Clock(duration_s=DAY_S, day_zone=0),
            origin="measured",
        )
    return None
