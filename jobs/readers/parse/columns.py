"""Which of a file's columns are loaded, as what."""

import re
from dataclasses import replace

from jobs.readers.files.source import FileError, NotDataError
from jobs.readers.parse.labels import TIME_ROLES
from jobs.readers.parse.layout import PLACE_ROLES, Column, Layout, Options, ignored
from jobs.readers.parse.units import find_unit, unit_names
from jobs.readers.parse.variables import OF_A_SYSTEM, VARIABLES, find_variable, variable
from jobs.readers.parse.vocabulary import describe_for_system
from warehouse.errors import TilthouseError
from warehouse.names import slug

ROLES = (*TIME_ROLES, *PLACE_ROLES, "variable", "value", "unit")


def check_flag(meaning: str) -> None:
    """Refuse a `--column` whose VARIABLE[:UNIT] means nothing."""
    name, _, unit_text = meaning.partition(":")
    found = find_variable(name)
    if not found and name not in (*ROLES, "ignore"):
        raise TilthouseError(
            f"There is no variable {name!r}. Choose from {', '.join(VARIABLES)}; aod550 and the like; ignore; or "
            f"{', '.join(ROLES)}."
        )
    if found and unit_text and not find_unit(unit_text, found.quantity):
        raise TilthouseError(f"{unit_text!r} is not a unit of {name}. Try {', '.join(unit_names(found.quantity))}.")


def flag_for(header: str, options: Options) -> str | None:
    """The key of the `--column` that names this header: the whole of it, or a part outside its brackets."""
    spellings = [header, re.sub(r"\(.*\)|\[.*\]", "", header), *header.split(": ")]
    for spelling in spellings:
        for key in options.columns:
            if key == spelling or slug(key) == slug(spelling) != "":
                return key
    return None


def describe(layout: Layout, options: Options, header: str, unit_text: str | None, flag: str | None = None) -> Column:
    """What a column holds: as the user says, else as the format does."""
    column = layout.describe(header, unit_text)
    if options.system and not column.variable:
        column = _of_the_system(layout, header, unit_text) or column
    flag = flag or flag_for(header, options)
    if flag is None:
        return column
    name, _, named_unit = options.columns[flag].partition(":")
    if not (found := find_variable(name)):
        return ignored(header, "as you asked")
    stated = (column.unit, unit_text, *re.findall(r"[(\[]([^()\[\]]+)[)\]]", header))
    own_unit = next((text for text in stated if text and find_unit(text, found.quantity)), None)
    if name in OF_A_SYSTEM and not options.system:
        raise FileError(f"{name} is measured on a PV system. Name that with --system ID.")
    return Column(header, name, named_unit or own_unit, column.fills, rank=-1, is_named_by_user=True)


def _of_the_system(layout: Layout, header: str, unit_text: str | None) -> Column | None:
    """A provider's own simulation is no measurement."""
    return None if layout.origin == "modelled" else describe_for_system(header, unit_text)


def choose(columns: dict[str, Column]) -> dict[str, Column]:
    """Keep one column for each variable, marking its rivals as ignored."""
    chosen = dict(columns)
    for name in {column.variable for column in columns.values() if column.variable}:
        rivals = {key: column for key, column in columns.items() if column.variable == name}
        best_rank = min(column.rank for column in rivals.values())
        best = sorted(column.header for column in rivals.values() if column.rank == best_rank)
        if len(best) > 1 and (variable(name).quantity in ("irradiance", "power") or best_rank < 0):
            advice = f'Choose one with --column "{best[0]}={name}".'
            if name == "power":
                advice += " If they are parts of one system, add a column of their sum and choose that."
            raise FileError(f"Both {best[0]!r} and {best[1]!r} look like {name}. {advice}")
        for key, column in rivals.items():
            if len(best) > 1:
                chosen[key] = replace(column, variable=None, why_ignored=f"several columns look like {name}")
            elif column.rank > best_rank:
                chosen[key] = replace(column, variable=None, why_ignored=f"{best[0]!r} is taken as {name}")
    return chosen


def nothing_to_load(columns: list[Column]) -> NotDataError:
    explained = sorted(columns, key=lambda column: not column.why_ignored)
    listed = ", ".join(f"{c.header!r} ({c.why_ignored})" if c.why_ignored else repr(c.header) for c in explained[:6])
    if len(columns) > 6:
        listed += " and more"
    return NotDataError(
        f"No column holds a variable that Tilthouse stores. It has {listed or 'none besides the time'}"
        '. If one does, name it with --column "HEADER=VARIABLE[:UNIT]", as in '
        '--column "RS=ghi:W/m2".'
    )
