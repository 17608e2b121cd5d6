"""The arguments of `build_atlas`, checked."""

import csv
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from jobs.atlas.definition import Box
from warehouse.errors import TilthouseError
from warehouse.settings.atlas import CELL_SIZES_DEG

_BBOX = "--bbox takes west, south, east and north in degrees, such as -76,7,-71,13"


def checked_box(given: str | Sequence[float]) -> Box:
    """With longitudes from −180 to 180, where they were given from 0 to 360."""
    try:
        west, south, east, north = map(float, given.replace("−", "-").split(",") if isinstance(given, str) else given)
    except (TypeError, ValueError):
        raise TilthouseError(f"{_BBOX}, not {given!r}.") from None
    if not -90 <= south < north <= 90:
        raise TilthouseError(f"{_BBOX}. South must be below north, and both from -90 to 90.")
    if not (-180 <= west <= 360 and -180 <= east <= 360) or west in (east, east + 360):
        raise TilthouseError(f"{_BBOX}. West and east must differ, and be from -180 to 360.")
    if east - west >= 360:
        return -180, south, 180, north
    return west - 360 * (west >= 180), south, east - 360 * (east > 180), north


def checked_cell_size(given: Any) -> float:
    least, most = CELL_SIZES_DEG
    if not (isinstance(given, int | float) and math.isfinite(given) and least <= given <= most):
        raise TilthouseError(f"--cell-size takes degrees from {least:g} to {most:g}, not {given!r}.")
    return float(given)


def checked_only(given: Mapping[str, Any] | str | Sequence[str]) -> dict[str, list[str]]:
    """Values by field, from a mapping or from texts such as `DPTO=Sucre,Cesar,"Bogotá, D.C."`."""
    only: dict[str, list[str]] = {}
    if isinstance(given, Mapping):
        for field, values in given.items():
            is_several = isinstance(values, Iterable) and not isinstance(values, str)
            only[str(field)] = [str(one) for one in (values if is_several else [values])]
    else:
        for text in [given] if isinstance(given, str) else given:
            field, _, values = " ".join(str(text).split()).partition("=")
            cells = next(csv.reader([values], skipinitialspace=True))
            only.setdefault(field.strip(), []).extend(cell.strip() for cell in cells if cell.strip())
    if not all(only) or not all(only.values()):
        raise TilthouseError("--only takes a field and the values to keep, such as DEPARTMENT=Sucre,Cesar.")
    return only
