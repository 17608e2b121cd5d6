"""AERONET version 3: direct sun, SDA and inversion products, as all points or daily means. UTC throughout."""

import re

from jobs.readers.files.sheet import Sheet
from jobs.readers.files.source import NotDataError
from jobs.readers.formats.common import HEADERS, by_name, roles_at
from jobs.readers.parse.layout import Clock, Column, Layout, ignored
from tiltcore.periods import DAY_S


def recognise(sheet: Sheet) -> Layout | None:
    header = sheet.find(r"Date_?\(dd:mm:yyyy\)")
    if not header:
        return None
    if sheet.find("Total Optical Depth") or "nm-rayleigh" in header.text.lower():
        raise NotDataError(
            "It holds total optical depth, of gases as well as aerosol. Load the AOD file (.lev20 or .lev15)."
        )
    is_daily = bool(sheet.find("^Daily Averages")) or bool(roles_at(header, count=r"N\[.*"))
    roles = roles_at(
        header,
        date=r"Date_?\(dd:mm:yyyy\)",
        time=r"Time_?\(hh:mm:ss\)",
        station=r"AERONET_Site(_Name)?|Site",
        latitude=r"(Site_)?Latitude\(Degrees\)",
        longitude=r"(Site_)?Longitude\(Degrees\)",
        altitude=r"(Site_)?Elevation\(m\)",
    )
    product = "aod" if roles_at(header, aod=r"AOD_\d+nm") else "inversion"
    if "tau_a" in header.text.lower():
        product = "sda"
    level = re.search(r"Level (\d)\.(\d)", " ".join(row.text for row in sheet.above(header)))
    return Layout(
        "AERONET",
        # Level 1.5 may still be revised, so levels are kept in datasets of their own.
        f"aeronet_{product}" + (f"_lev{level[1]}{level[2]}" if level else ""),
        sheet,
        header,
        roles,
        by_name(HEADERS["aeronet"], _other),
        clock=Clock(0, duration_s=DAY_S if is_daily else 0, day_zone=0),
        date_order="dmy",
        origin="measured",
    )


def _other(header: str, _: str | None) -> Column:
    if match := re.fullmatch(r"(?i)AOD_(4[4-9]\d|5\d\d|6[0-7]\d)nm", header):
        return Column(header, f"aod{match[1]}", "1")
    # Single inversion products, such as .ssa, carry only this optical depth.
    return Column(header, "aod440", "1", rank=1) if header.lower() == "coincident_aod440nm" else ignored(header)
