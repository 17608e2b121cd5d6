"""CAMS Radiation and McClear: each row states its interval, and irradiation is in Wh/m² over that interval."""

import re
from dataclasses import replace

import polars as pl

from jobs.readers.files.sheet import Row, Sheet
from jobs.readers.formats.common import by_name, number, roles_at
from jobs.readers.parse.layout import TRUE_SOLAR, Clock, Layout, Zone
from jobs.readers.parse.places import place_above

_IRRADIANCE = {"GHI": "ghi", "BNI": "dni", "DHI": "dhi"}
_ALL_AEROSOL = "AOD, all species"


def recognise(sheet: Sheet) -> Layout | None:
    header = next(
        (row for row in sheet.worded if roles_at(row, period=r"#? ?Observation period") and len(row.cells) > 2), None
    )
    if not header:
        return None
    stated = sheet.find(r'uom: ?"?W')
    unit = "W/m2" if stated and re.search(r'uom: ?"?W[ /]?m', stated.text) else "Wh/m2"
    columns = {
        **{name: f"{variable}:{unit}" for name, variable in _IRRADIANCE.items()},
        **{f"Clear sky {name}": f"{variable}_clear:{unit}" for name, variable in _IRRADIANCE.items()},
        "tco3": "ozone:DU",
        "tcwv": "precipitable_water:kg/m2",
        "alpha": "angstrom_exponent",
        _ALL_AEROSOL: "aod550",
    }
    zone: Zone = TRUE_SOLAR if sheet.find(r"Time reference.*(true solar|TST)") else 0
    is_mcclear = not roles_at(header, all_sky="GHI")
    layout = Layout(
        "CAMS McClear" if is_mcclear else "CAMS Radiation",
        "mcclear" if is_mcclear else "cams",
        sheet,
        header,
        roles_at(header, interval=r"#? ?Observation period"),
        by_name(columns),
        place=place_above(sheet.above(header)),
        clock=Clock(zone, "start", day_zone="solar" if zone else 0),
        origin="modelled",
    )
    species = tuple(at for at, cell in enumerate(header.cells) if re.fullmatch(r"(?i)AOD [A-Z]{2}", cell))
    if not species:
        return layout
    # The first species' column is made to hold the sum; NaN in any leaves the sum missing.
    total = pl.sum_horizontal(map(number, species), ignore_nulls=False).cast(pl.String).fill_null("")
    cells = ["" if at in species else cell for at, cell in enumerate(header.cells)]
    cells[species[0]] = _ALL_AEROSOL
    return replace(
        layout,
        header=Row(header.line, cells),
        preprocess=lambda block: block.with_columns(total.alias(str(species[0]))),
        preprocess_columns=species,
    )
