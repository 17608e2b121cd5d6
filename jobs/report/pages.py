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
from jobs.feedback import Track, counted, quietly
from jobs.report.blocks import Row
from jobs.report.facts import Facts, facts_of
from jobs.report.sections import aerosol, decision, evidence, fleet, installation, orientation, uses
from jobs.summary.phrases import coordinates
from warehouse import stopping
from warehouse.catalog.sites import get_site
from warehouse.connection import open_published
from warehouse.db.publish import atomic_write
from warehouse.db.sqlfiles import records
from warehouse.db.store import acquire_lock
from warehouse.engine.state import fingerprint
from warehouse.folder import Folder

_HERE = Path(__file__).parent
_MARK = b'<meta name="generator" content="Tilthouse">'
_SITES_AT_ONCE = 50
_SECTIONS = (
    *(orientation.orientation, installation.surroundings, orientation.through_the_year, installation.adjusting),
    *(installation.years, orientation.models, uses.treatment, uses.disinfection, uses.pv),
    *(aerosol.atmosphere, aerosol.aerosol, evidence.measurements, evidence.data),
)
# All that a page can change with, besides its row of site_summary.
_STAMPS = """
    select site, concat(sites, (select max(computed_utc) from internal.analysis_state where site = sites.site),
        (select max(load_id) || '/' || count(*) from loads where site = sites.site),
        (select bit_xor(hash(scores)) from sunshine_scores as scores where site = sites.site))
    from sites
"""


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


def report(folder: Folder, out: Path, site_id: str | None = None, track: Track = quietly) -> str:
    """Says what it drew."""
    index, memory_path = out / "index.html", out / ".report.json"
    with open_published(folder) as connection:
        if site_id is not None:
            get_site(connection, site_id)
        _require_ours(index)
        (out / "sites").mkdir(parents=True, exist_ok=True)
        with acquire_lock(FileLock(out / ".report.lock"), "Another report is being written there"):
            memory, summaries = (
                _Memory.read(memory_path),
                records(connection, "from site_summary order by lower(name), site"),
            )
            drawn = _draw_sites(
                connection, [row for row in summaries if site_id in (None, row["site"])], out, memory, track
            )
            for gone in set(memory.stamps) - {row["site"] for row in summaries}:
                (out / _page_of(gone)).unlink(missing_ok=True)
                del memory.stamps[gone]
            drawn += _draw_index(connection, summaries, index, memory)
            atomic_write(memory_path, json.dumps(asdict(memory)))
    return f"Drew {counted(drawn, 'page')}. The report is {index if site_id is None else out / _page_of(site_id)}"


def _page_of(site_id: str) -> str:
    """Some systems take `A` for `a`, and Windows has names that no file may have."""
    is_safe = (
        re.fullmatch(r"\w[\w.-]*", site_id)
        and site_id == site_id.lower()
        and not re.match(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", site_id)
    )
    return (
        f"sites/{site_id}.html"
        if is_safe
        else f"sites/{re.sub(r'[^a-z0-9]', '_', site_id.lower())}-{fingerprint(site_id)[:8]}.html"
    )


def _draw_sites(connection: DuckDBPyConnection, summaries: list[Row], out: Path, memory: _Memory, track: Track) -> int:
    states = dict(connection.execute(_STAMPS).fetchall())
    stamps = {
        row["site"]: fingerprint(_own_version(), states[row["site"]], row["name"], row["stale_reason"])
        for row in summaries
    }
    due = [
        row
        for row in summaries
        if memory.stamps.get(row["site"]) != stamps[row["site"]] or not (out / _page_of(row["site"])).exists()
    ]
    drawn = 0
    for first in track(range(0, len(due), _SITES_AT_ONCE), "Drawing"):
        stopping.check()
        for facts in facts_of(connection, due[first : first + _SITES_AT_ONCE]):
            drawn += _save(out / _page_of(facts.summary["site"]), _site_page(facts))
            memory.stamps[facts.summary["site"]] = stamps[facts.summary["site"]]
    return drawn


def _site_page(facts: Facts) -> str:
    (site,) = facts["sites"]
    height = "" if site["altitude_m"] is None else f", {site['altitude_m']:,.0f} m"
    return _template().render(
        title=site["name"],
        subtitle=f"{coordinates(site['latitude_deg'], site['longitude_deg'])}{height} · site {site['site']}",
        is_site=True,
        cards=list(decision.cards(facts)),
        doubts=decision.doubts(facts),
        sections=sorted((draw(facts) for draw in _SECTIONS), key=lambda section: section.is_empty),
    )


def _draw_index(connection: DuckDBPyConnection, summaries: list[Row], index: Path, memory: _Memory) -> bool:
    (info,) = records(connection, "from warehouse_info")
    stamp = fingerprint(_own_version(), info, sorted(memory.stamps))
    if stamp == memory.index_stamp and index.exists():
        return False
    links, now = {site: quote(_page_of(site)) for site in memory.stamps}, fleet.headlines(summaries)
    sections = [
        fleet.sites(summaries, links),
        fleet.changes(memory.headlines, now),
        fleet.regressions(connection),
        fleet.sunshine(connection),
        fleet.health(connection),
    ]
    subtitle = (
        f"{counted(len(summaries), 'site')} · snapshot {info['revision']} of {info['changed_utc']:%Y-%m-%d %H:%M} UTC"
    )
    memory.index_stamp, memory.headlines = stamp, now
    return _save(
        index,
        _template().render(title="All sites", subtitle=subtitle, is_site=False, cards=[], doubts=[], sections=sections),
    )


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
    return fingerprint([path.read_bytes() for path in sorted(_HERE.rglob("*.*")) if path.suffix != ".pyc"])
