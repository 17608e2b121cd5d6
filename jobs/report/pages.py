"""Writing the pages: one for the fleet and one for each site."""

import json
import re
from dataclasses import asdict, dataclass, field
from functools import cache
from pathlib import Path
from urllib.parse import quote

from duckdb import DuckDBPyConnection
from filelock import FileLock
from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from jobs.export.files import not_ours
from jobs.feedback import Track, Written, counted, quietly
from jobs.report.sections import aerosol, decision, evidence, fleet, installation, orientation, pv, water
from jobs.report.site_data import SiteData, read_sites
from jobs.summary.freshness import Freshness, check_freshness
from jobs.summary.phrases import coordinates
from jobs.summary.results import ResultTables, Row
from warehouse import stopping
from warehouse.catalog.sites import get_site
from warehouse.connection import open_published
from warehouse.db.publish import atomic_write
from warehouse.db.sqlfiles import SQL_ROOT, records
from warehouse.db.store import acquire_lock
from warehouse.engine.staleness import result_stamps
from warehouse.engine.state import fingerprint
from warehouse.folder import Folder

_HERE = Path(__file__).parent
_MARK = b'<meta name="generator" content="Tilthouse">'
_SITES_AT_ONCE = 50
_SECTIONS = (
    *(orientation.orientation, installation.surroundings, orientation.through_the_year, installation.adjusting),
    *(installation.years, orientation.models, water.treatment, water.disinfection, pv.yields),
    *(aerosol.atmosphere, aerosol.aerosol, evidence.measurements, evidence.data),
)
# These can change without the site's results being computed again.
_OWN_TABLES = ("sites", "datasets", "loads", "sunshine_scores")


@dataclass
class _Memory:
    """What the last report in a folder showed."""

    stamps: dict[str, str] = field(default_factory=dict)
    """For each site with a page."""
    index_stamp: str = ""
    headlines: fleet.Headlines | None = None

    @classmethod
    def read(cls, path: Path) -> "_Memory":
        try:
            return cls(**json.loads(path.read_bytes()))
        except (FileNotFoundError, ValueError, TypeError):
            return cls()


def report(folder: Folder, out: Path, site_id: str | None = None, track: Track = quietly) -> Written:
    """Draw the pages that have changed: the index, and every site's or one site's."""
    index, memory_path = out / "index.html", out / ".report.json"
    with open_published(folder) as connection:
        if site_id is not None:
            get_site(connection, site_id)
        _require_ours(index)
        (out / "sites").mkdir(parents=True, exist_ok=True)
        with acquire_lock(FileLock(out / ".report.lock"), "Another report is being written there"):
            memory, freshness = _Memory.read(memory_path), check_freshness(connection, folder)
            summaries = records(connection, "from site_summary order by lower(name), site")
            chosen = [row for row in summaries if site_id in (None, row["site"])]
            drawn = _draw_sites(connection, chosen, freshness, out, memory, track)
            for gone in set(memory.stamps) - {row["site"] for row in summaries}:
                (out / _page_of(gone)).unlink(missing_ok=True)
                del memory.stamps[gone]
            drawn += _draw_index(connection, summaries, freshness, index, memory)
            atomic_write(memory_path, json.dumps(asdict(memory)))
    page = index if site_id is None else out / _page_of(site_id)
    return Written(f"Drew {counted(drawn, 'page')}. The report is {page}", page, freshness.warnings())


def _page_of(site_id: str) -> str:
    """Some systems take `A` for `a`, and Windows has names that no file may have."""
    is_reserved = re.match(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", site_id)
    if re.fullmatch(r"\w[\w.-]*", site_id) and site_id == site_id.lower() and not is_reserved:
        return f"sites/{site_id}.html"
    return f"sites/{re.sub(r'[^a-z0-9]', '_', site_id.lower())}-{fingerprint(site_id)[:8]}.html"


def _draw_sites(
    connection: DuckDBPyConnection, summaries: list[Row], freshness: Freshness, out: Path, memory: _Memory, track: Track
) -> int:
    computed, tables = result_stamps(connection), ResultTables(connection, [row["site"] for row in summaries])
    stamps, due, drawn = {}, [], 0
    for row in summaries:
        site_id = row["site"]
        own_rows = [tables.rows(table, site_id) for table in _OWN_TABLES]
        stamps[site_id] = fingerprint(_own_version(), computed.get(site_id), own_rows, freshness.site_warnings(row))
        if memory.stamps.get(site_id) != stamps[site_id] or not (out / _page_of(site_id)).exists():
            due.append(row)
    for first in track(range(0, len(due), _SITES_AT_ONCE), "Drawing"):
        stopping.check()
        for site in read_sites(connection, due[first : first + _SITES_AT_ONCE]):
            drawn += _save(out / _page_of(site.site_id), _site_page(site, freshness))
            memory.stamps[site.site_id] = stamps[site.site_id]
    return drawn


def _site_page(site: SiteData, freshness: Freshness) -> str:
    (place,) = site["sites"]
    height = "" if place["altitude_m"] is None else f", {place['altitude_m']:,.0f} m"
    return _template().render(
        title=place["name"],
        subtitle=f"{coordinates(place['latitude_deg'], place['longitude_deg'])}{height} · site {site.site_id}",
        is_site=True,
        cards=list(decision.cards(site)),
        freshness=freshness.site_warnings(site.summary),
        warnings=site.warnings(),
        sections=sorted((draw(site) for draw in _SECTIONS), key=lambda section: section.is_empty),
    )


def _draw_index(
    connection: DuckDBPyConnection, summaries: list[Row], freshness: Freshness, index: Path, memory: _Memory
) -> bool:
    (info,) = records(connection, "from warehouse_info")
    stamp = fingerprint(_own_version(), info, sorted(memory.stamps), freshness)
    if stamp == memory.index_stamp and index.exists():
        return False
    links, now = {site: quote(_page_of(site)) for site in memory.stamps}, fleet.headlines(summaries)
    sections = [
        fleet.sites(summaries, links),
        fleet.changes(memory.headlines, now),
        *(draw(connection) for draw in (fleet.regressions, fleet.sunshine, fleet.health)),
    ]
    snapshot = f"snapshot {info['revision']} of {info['changed_utc']:%Y-%m-%d %H:%M} UTC"
    html = _template().render(
        title="All sites",
        subtitle=f"{counted(len(summaries), 'site')} · {snapshot}",
        is_site=False,
        cards=[],
        freshness=freshness.warnings(),
        sections=sections,
    )
    memory.index_stamp, memory.headlines = stamp, now
    return _save(index, html)


def _require_ours(page: Path) -> None:
    if page.exists() and _MARK not in page.read_bytes():
        raise not_ours(page)


def _save(page: Path, html: str) -> bool:
    """False if it is as it was."""
    _require_ours(page)
    if page.exists() and page.read_text(encoding="utf-8") == html:
        return False
    atomic_write(page, html)
    return True


@cache
def _template() -> Template:
    loader = FileSystemLoader(_HERE / "templates")
    return Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    ).get_template("page.html")


@cache
def _own_version() -> str:
    """Changes with the code and the queries that draw a page."""
    paths = [path for folder in (_HERE, _HERE.parent / "summary", SQL_ROOT / "queries") for path in folder.rglob("*.*")]
    return fingerprint([path.read_bytes() for path in sorted(paths) if path.suffix != ".pyc"])
