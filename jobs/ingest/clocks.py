"""What a logger's other files, stored or about to be, show of its clock and its units."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from duckdb import DuckDBPyConnection

from jobs.ingest.siting import Target, assign
from jobs.readers import reading
from jobs.readers.files.source import Source
from jobs.readers.normalize.inference import SELF_SUFFICIENT_DAYS, EarlierClock, SunEvidence
from jobs.readers.normalize.other_units import UnitEvidence
from jobs.readers.parse.layout import FileMetadata, Options
from jobs.readers.parse.records import Record
from tiltcore.location import Location
from tiltcore.quality import clock as sun_clock
from warehouse.catalog.sites import Site
from warehouse.db.sqlfiles import query_file
from warehouse.errors import TilthouseError
from warehouse.frames import floats, seconds

_SETTLED_DAYS = 7
# Fewer days can mislead; and a convention that has passed this check needs it no more.
_CHECKED_DAYS = (20, 35)
_POOLED_DAYS = 2 * SELF_SUFFICIENT_DAYS
_MOST_POOLED_FILES = 60
_MOST_UNRELATED_FILES = 3
_LARGEST_POOLED_BYTES = 5_000_000

Evidence = TypeVar("Evidence", SunEvidence, UnitEvidence)
Witness = Callable[[Record, FileMetadata, Options, Location], Evidence]


def earlier_clocks(
    target: Target, metadata: FileMetadata, options: Options, stored: DuckDBPyConnection | None
) -> list[EarlierClock]:
    if stored is None:
        return []
    found = stored.execute(query_file("earlier_clocks"), _of_the_logger(target, metadata, options)).fetchall()
    clocks = []
    for convention, days, has_given_zone, is_given, load_ids in found:
        is_checked = not is_given and _CHECKED_DAYS[0] <= days < _CHECKED_DAYS[1]
        residual_s = _residual_s(stored, target.site, load_ids) if is_checked else None
        clocks.append(EarlierClock(convention, has_given_zone or days >= _SETTLED_DAYS, residual_s))
    return clocks


def _residual_s(stored: DuckDBPyConnection, site: Site, load_ids: list[int]) -> float | None:
    rows = stored.sql(query_file("irradiance_of_loads"), params={"site": site.site, "load_ids": load_ids}).pl()
    duration_s, ghi, dni, dhi = (floats(rows, name) for name in ("duration_s", "ghi_w_m2", "dni_w_m2", "dhi_w_m2"))
    offsets = sun_clock.daily_offsets(seconds(rows["start_utc"]), duration_s, ghi, dni, dhi, site.location)
    return sun_clock.prevailing_s(offsets) if len(set(offsets.midnight_s)) >= SELF_SUFFICIENT_DAYS else None


def earlier_unit(
    target: Target, metadata: FileMetadata, options: Options, stored: DuckDBPyConnection | None, header: str, step: str
) -> str | None:
    if stored is None:
        return None
    parameters = _of_the_logger(target, metadata, options) | {"header": header, "step": step}
    found = stored.execute(query_file("earlier_unit"), parameters).fetchone()
    return found[0] if found else None


def _of_the_logger(target: Target, metadata: FileMetadata, options: Options) -> dict[str, object]:
    return {
        "site": target.site.site,
        "source": metadata.source,
        "sha256": metadata.file.sha256,
        "dataset": options.dataset,
        "system": options.system,
        "near": target.record.rows["label_s"][0],
    }


def waiting_evidence(
    witness: Witness[Evidence],
    target: Target,
    metadata: FileMetadata,
    options: Options,
    stored: DuckDBPyConnection | None,
    waiting: Iterable[Source],
) -> list[Evidence]:
    """Of the next files, so long as they are the same logger's."""
    found: list[Evidence] = []
    unrelated = 0
    for source in waiting:
        evidence = _evidence_in(witness, source, target, metadata, options, stored)
        found += evidence
        unrelated = 0 if evidence else unrelated + 1
        has_enough = sum(one.days for one in found) >= _POOLED_DAYS or len(found) >= _MOST_POOLED_FILES
        if has_enough or unrelated == _MOST_UNRELATED_FILES:
            break
    return found


def _evidence_in(
    witness: Witness[Evidence],
    source: Source,
    target: Target,
    metadata: FileMetadata,
    options: Options,
    stored: DuckDBPyConnection | None,
) -> list[Evidence]:
    if source.size > _LARGEST_POOLED_BYTES:
        return []
    try:
        return [
            witness(other.record, contents.metadata, options, target.site.location)
            for contents in reading.read(source, options)
            if (contents.metadata.source, contents.metadata.clock) == (metadata.source, metadata.clock)
            for other in assign(contents, options, stored)
            if (other.site.site, other.dataset_suffix) == (target.site.site, target.dataset_suffix)
            and ("offset_s" in other.record.rows) == ("offset_s" in target.record.rows)
        ]
    except (TilthouseError, OSError):  # it is reported in its own turn
        return []
