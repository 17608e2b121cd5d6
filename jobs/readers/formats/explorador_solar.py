"""Chile's Explorador Solar. The file states no clock; its data fit UTC−4 all year, labelled at the centre.

Terrain shading is included. `glb`, `dir`, `dif` and `sct` are on the panel that the user chose.
"""

from jobs.readers.files.sheet import Sheet
from jobs.readers.formats.common import HEADERS, by_name, roles_at
from jobs.readers.parse.layout import Clock, Layout, ignored
from jobs.readers.parse.places import place_above
from jobs.readers.parse.units import is_unit
from jobs.readers.parse.vocabulary import IN_PLANE
from tiltcore.periods import HOUR_S

_COLUMNS = HEADERS["explorador_solar"] | dict.fromkeys(("glb", "dir", "dif", "sct"), ignored("", IN_PLANE))


def recognise(sheet: Sheet) -> Layout | None:
    header = next((row for row in sheet.worded if len(roles_at(row, a="Fecha/Hora", b="glb|difh|dirh")) == 2), None)
    if not header:
        return None
    above = sheet.above(header)
    stated = {row.cell(0).lower(): row.cell(1) for row in above if is_unit(row.cell(1))}
    return Layout(
        "Explorador Solar",
        "explorador_solar",
        sheet,
        header,
        roles_at(header, date="Fecha/Hora"),
        by_name(_COLUMNS),
        {at: stated[cell.lower()] for at, cell in enumerate(header.cells) if cell.lower() in stated},
        place=place_above(above),
        clock=Clock(-4 * HOUR_S, "center"),
        origin="modelled",
        is_typical_year=bool(sheet.find("METEOROL.GICO T.PICO")),
        includes_horizon=True,
    )
