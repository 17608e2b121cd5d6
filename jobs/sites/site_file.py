"""A table with a row for each site."""

from dataclasses import replace
from pathlib import Path

from jobs.feedback import log
from jobs.readers.files.containers import open_sheets
from jobs.readers.files.sheet import Row
from jobs.readers.files.source import FileError, naming_file, unpack
from jobs.readers.parse.altitudes import METRES_IN, UNIT, metres_in
from jobs.readers.parse.numbers import Decimal
from jobs.readers.parse.places import make_place, parse_degrees, signed
from jobs.readers.parse.small_table import WORDS, SmallTable, table_under
from jobs.readers.parse.vocabulary import is_named, role_of
from jobs.sites.facts import ALBEDOS, SiteFields, parse_albedo, parse_feeds, parse_group, parse_timezone
from warehouse.catalog import sites
from warehouse.errors import TilthouseError
from warehouse.names import is_id, marked_id, name_key, slug

MAX_SITES = 100_000

_NAMES = ("station_code", "station", "place")
_ROLES = {*_NAMES, *WORDS["sites"]}
_UNIT_AFTER_NUMBER = rf"(?i)(?<=\d) ?{UNIT}$"
_MINUTES = r"((lat|lon)\w* )?min(ut[eo]s?)?( (lat|lon)\w*)?"
# The negative one, then the positive.
_HEMISPHERES = {"latitude": ("s|south|su[rl]", "n|north|norte"), "longitude": ("w|o|west|oeste", "e|l|east|l?este")}
# "Estado" is also whether a station is in service.
_STATUS = r"(?i)^(in)?ac?tiv[aeo]$|^suspend|^operat|^operan"


def read_sites(path: Path, decimal: Decimal | None = None) -> dict[str, SiteFields]:
    """From the first sheet that has coordinates."""
    with naming_file(path):
        for sheet in open_sheets(unpack(path)[0]):
            for header in sheet.worded:
                roles = _roles(header)
                if {"latitude", "longitude"} <= set(roles):
                    table = table_under(sheet, header, MAX_SITES, lambda row: _is_comment(row, roles))  # noqa: B023
                    return _sites(table, _with_stand_ins(roles, table, path.name), decimal)
        raise FileError("It needs a header with the columns site, latitude and longitude.")


def _is_comment(row: Row, roles: dict[str, int]) -> bool:
    """A site may be called #1."""
    return row.text.startswith("#") and parse_degrees(row.cell(roles["latitude"])) is None


def _roles(header: Row) -> dict[str, int]:
    roles: dict[str, int] = {}
    for at, cell in enumerate(header.cells):
        own = next((role for role, pattern in WORDS["sites"].items() if is_named(cell, pattern)), None)
        if own == "albedo" and "uv" in slug(cell).split("_"):
            own = "uv_albedo"
        if (role := own or role_of(cell)) in _ROLES:
            roles.setdefault(str(role), at)
    return roles


def _with_stand_ins(roles: dict[str, int], table: SmallTable, file_name: str) -> dict[str, int]:
    """A municipality names a site, and a department its group, unless other columns do."""
    roles, free = dict(roles), {at: cell for at, cell in enumerate(table.header.cells) if at not in roles.values()}

    def stand_in(role: str) -> int | None:
        places = (at for pattern in WORDS["stand_ins"][role] for at, cell in free.items() if is_named(cell, pattern))
        return next(places, None)

    if roles.keys().isdisjoint(_NAMES):
        if (at := stand_in("station")) is None:
            raise FileError("No column names the sites. Give one the header site.", table.header.line)
        roles["station"] = at
    at = None if "group" in roles else stand_in("group")
    if at is not None and not table.texts(at).str.contains(_STATUS).any():
        roles["group"] = at
        log.warning("%s: Took %r as the sites' group; a column named group overrides.", file_name, free[at])
    _check_coordinates_are_whole(table, roles, free)
    if unused := [repr(cell) for at, cell in free.items() if cell and at not in roles.values()]:
        log.warning("%s: Left out %s%s.", file_name, ", ".join(unused[:6]), " and more" if len(unused) > 6 else "")
    return roles


def _check_coordinates_are_whole(table: SmallTable, roles: dict[str, int], free: dict[int, str]) -> None:
    """Without the column of its minutes or its hemisphere, a coordinate would be another place's."""
    for role in _HEMISPHERES:
        if (beside := roles[role] + 1) not in free or beside in roles.values():
            continue
        is_unsigned = not table.texts(roles[role]).str.contains(r"[-−a-zA-Z]").any()
        is_negative, is_positive = (table.texts(beside).str.contains(f"(?i)^({one})$") for one in _HEMISPHERES[role])
        has_hemispheres = is_negative.any() and (is_negative | is_positive | (table.texts(beside) == "")).all()
        if (is_unsigned and has_hemispheres) or is_named(free[beside], _MINUTES):
            raise FileError(
                f"The {role} goes on in the next column. Write it in one, as in -33.45 or 33°27'S.", table.header.line
            )


def _sites(table: SmallTable, roles: dict[str, int], decimal: Decimal | None) -> dict[str, SiteFields]:
    if not table.rows:
        raise FileError("There are no sites below the header.", table.header.line)
    if len(table.rows) > MAX_SITES:
        raise FileError(f"It has more rows than the limit of {MAX_SITES:,}. Split it.")
    found: dict[str, SiteFields] = {}
    seen: dict[tuple[str, str], SiteFields] = {}
    for row, altitude in zip(table.rows, _altitudes(table, roles, decimal), strict=True):
        cells = {role: row.cell(at) for role, at in roles.items()} | {"altitude": altitude}
        for role in ("latitude", "longitude"):
            # The side may stand without brackets, as in "Longitud oeste".
            header = table.header.cell(roles[role])
            cells[role] = signed(cells[role], header + "".join(f"({word})" for word in slug(header).split("_")))
        given, site_id, facts = _site(cells, row.line)
        if (site_id, name_key(given)) not in seen:
            found |= {site_id: facts} if given == site_id else {marked_id(site_id, given): facts | {"station": given}}
        if seen.setdefault((site_id, name_key(given)), facts) != facts:
            raise FileError(
                f"Site {site_id} stands here a second time, with other facts. If they are two sites, add a column id.",
                row.line,
            )
    return found


def _altitudes(table: SmallTable, roles: dict[str, int], decimal: Decimal | None) -> list[str]:
    """In metres, as `make_place` takes them. A cell's unit goes before the header's."""
    if (at := roles.get("altitude")) is None:
        return [""] * len(table.rows)
    of_header = metres_in(table.header.cell(at)) or 1
    small = [roles["latitude"], roles["longitude"], *([at] if of_header == METRES_IN["km"] else [])]
    bare = table.without(at, _UNIT_AFTER_NUMBER)
    numbers = bare.numbers({"altitude": at}, decimal, under_1000=small, seldom_fractional=[at])["altitude"]
    return [
        "" if number is None or number <= -999 or number == 9999 else str(number * (metres_in(text) or of_header))
        for number, text in zip(numbers, table.texts(at), strict=True)
    ]


def _site(cells: dict[str, str], line: int) -> tuple[str, str, SiteFields]:
    """What the row calls the site, its usual id, and its facts."""
    station, code, name = (cells.get(role, "") for role in ("station", "station_code", "place"))
    place = make_place(line, "", cells["latitude"], cells["longitude"], cells.get("altitude", ""))
    given = code or station or name
    site_id = given if is_id(given) and given == given.lower() else slug(given)
    if not site_id or place.latitude_deg is None or place.longitude_deg is None:
        raise FileError("The row lacks its site, latitude or longitude.", line)
    facts: SiteFields = {key: fact for key, fact in vars(place).items() if fact is not None}
    if shown := name or (station if station != site_id else ""):
        facts["name"] = shown
    try:
        if cells.get("group"):
            facts["site_group"] = parse_group(cells["group"])
        if cells.get("timezone"):
            facts["timezone"] = parse_timezone(cells["timezone"])
        if cells.get("feeds"):
            facts["feeds"] = parse_feeds([cells["feeds"]])
        facts |= {name: parse_albedo(cells[name]) for name in ALBEDOS if cells.get(name)}
        replace(sites.Site(site_id, site_id, 0, 0), **facts)
    except TilthouseError as error:
        raise FileError(str(error), line) from error
    return given, site_id, facts | ({"horizon": cells["horizon"]} if cells.get("horizon") else {})
