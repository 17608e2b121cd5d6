"""Whether each atlas still follows from its files, the stations and the settings. It needs none of the extra."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from jobs.atlas.definition import Definition, stored_path
from jobs.feedback import DataWarning
from warehouse.db.definitions import by_name
from warehouse.db.sqlfiles import records
from warehouse.engine.state import fingerprint
from warehouse.folder import Folder
from warehouse.language import N_, _, and_list, ngettext
from warehouse.settings import Settings

VERSION = 4
"""Raise it when an atlas's results change."""

TABLES = ("atlases", "atlas_cells", "atlas_months", "atlas_regions", "atlas_region_months", "internal.atlas_borders")

_COMMON_SECTIONS = ("radiation", "uv", "aerosol", "weather", "estimates", "ranges")


@dataclass(frozen=True)
class Fingerprints:
    """Of all that an atlas's rows follow from, besides its definition."""

    files: dict[str, list[int]]
    """Each file's size and time of change. Reading them all would take as long as building."""
    stations: str | None
    settings: str
    version: str

    @classmethod
    def of(
        cls, definition: Definition, connection: DuckDBPyConnection, folder: Folder, settings: Settings
    ) -> "Fingerprints":
        files = [*definition.grid_files(folder), *definition.region_files(folder)]
        return cls(
            {stored_path(path, folder): _size_and_time(path) for path in files},
            _of_the_stations(connection) if definition.uses_stations else None,
            fingerprint(_settings_used(definition, settings)),
            fingerprint(VERSION, [by_name()[table].columns for table in TABLES]),
        )

    def to_json(self) -> str:
        return json.dumps(asdict(self))


def _of_the_stations(connection: DuckDBPyConnection) -> str:
    from jobs.atlas.grids.stations import stations_fingerprint  # most warehouses never need the grids' readers

    return stations_fingerprint(connection)


def _size_and_time(path: Path) -> list[int]:
    status = path.stat()
    return [status.st_size, status.st_mtime_ns]


def _settings_used(definition: Definition, settings: Settings) -> list[Any]:
    """Editing another plant, rule or system does not outdate an atlas."""
    sections = dict(settings.sections())
    headings = [*_COMMON_SECTIONS, *(f"{kind}.{name}" for _, kind, name in definition.named_sections())]
    system, plant = settings.systems.get(definition.system), settings.plants.get(definition.plant or "")
    headings += [f"collectors.{one.collector}" for one in (system, plant) if one and one.collector]
    if plant:
        headings += [f"parameters.{plant.parameters}", "prices", "tracker"]
    elif system and system.mount == "single_axis":
        headings.append("tracker")
    used: list[Any] = [sorted(settings.compute.topics)]
    if not definition.paths:
        used.append(definition.cell_size_deg or settings.atlas.cell_size_deg)
    return used + [sections[one].model_dump_json() if one in sections else None for one in headings]


@dataclass(frozen=True)
class Standing:
    """How a stored atlas stands."""

    definition: Definition
    changes: list[str]
    """Words for what has changed since it was built."""
    missing_files: list[str]

    @property
    def name(self) -> str:
        return self.definition.name

    @property
    def is_due(self) -> bool:
        """Whether a refresh builds it again."""
        return bool(self.changes) and not self.missing_files

    @property
    def status(self) -> str:
        if self.changes:
            return "stale"
        return "files missing" if self.missing_files else "ok"

    @property
    def message(self) -> str:
        """What to know and to do; empty if it is ok."""
        changes = and_list([_(words) for words in self.changes])
        sentences = [_("It is out of date with {changes}.", changes=changes)] if changes else []
        if self.missing_files:
            sentences += [
                _why_it_stays(*self.missing_files),
                _("Put back what is missing, or use `tilthouse atlas build` again."),
            ]
        elif changes:
            sentences.append(_("Run `tilthouse refresh`."))
        return " ".join(sentences)

    def warning(self) -> DataWarning:
        return DataWarning(
            "stale_atlas" if self.changes else "atlas_files_missing",
            _("Atlas {name}: {message}", name=self.name, message=self.message),
        )


def _why_it_stays(file: str, *others: str) -> str:
    if not others:
        return _("It stays as it is, as {file} is gone.", file=file)
    return ngettext(
        "It stays as it is, as {file} and {count:,} more file are gone.",
        "It stays as it is, as {file} and {count:,} more files are gone.",
        len(others),
        file=file,
    )


def stored_definitions(connection: DuckDBPyConnection) -> dict[str, Definition]:
    """By the atlas's name."""
    rows = connection.execute("select atlas, definition from internal.atlas_definitions order by atlas").fetchall()
    return {name: Definition.from_json(text) for name, text in rows}


def atlas_standings(connection: DuckDBPyConnection, folder: Folder, settings: Settings) -> list[Standing]:
    """In the order of their names."""
    found = []
    for row in records(connection, "from internal.atlas_definitions order by atlas"):
        definition, then = Definition.from_json(row["definition"]), Fingerprints(**json.loads(row["fingerprints"]))
        now = Fingerprints.of(definition, connection, folder, settings)
        differences = {
            N_("its files"): any(then.files.get(path) != stamp for path, stamp in now.files.items()),
            N_("the stations"): then.stations != now.stations,
            N_("the settings"): then.settings != now.settings,
            N_("this version of Tilthouse"): then.version != now.version,
        }
        missing = [str(folder.root / path) for path in then.files if path not in now.files]
        found.append(Standing(definition, [words for words, differs in differences.items() if differs], missing))
    return found
