"""Writing the pages: one for the fleet and one for each site and atlas."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from pathlib import Path
from urllib.parse import quote

from duckdb import DuckDBPyConnection
from filelock import FileLock

from jobs.feedback import Track, Written, checking_arguments, counted, quietly
from jobs.report.atlas_data import AtlasData
from jobs.report.columns import Headlines, headlines
from jobs.report.rendering import Page, require_ours
from jobs.report.sections import atlas, calendars, decision, fleet
from jobs.report.sections.overviews import FleetData
from jobs.report.site_data import SiteData, read_sites
from jobs.report.topics import (
    TOPICS,
    checked_topics,
    example_columns,
    index_columns,
    index_lead,
    sections_of,
    topics_of,
)
from jobs.settings import chosen_language
from jobs.summary.atlas import cell_size
from jobs.summary.freshness import Freshness, check_freshness
from jobs.summary.names import shown_name
from jobs.summary.phrases import coordinates, number, number_list
from jobs.summary.results import ResultTables, Row
from warehouse import stopping
from warehouse.catalog.sites import get_site
from warehouse.connection import open_published
from warehouse.db.publish import atomic_write
from warehouse.db.sqlfiles import SQL_ROOT, records
from warehouse.db.store import acquire_lock
from warehouse.engine.staleness import result_stamps
from warehouse.engine.state import fingerprint
from warehouse.engine.stored_texts import translating
from warehouse.folder import Folder, shortened
from warehouse.language import N_, _, current_language, date_and_time, ngettext, speaking
from warehouse.language.catalogues import CATALOGUES

_HERE = Path(__file__).parent
_SITES_AT_ONCE = 50
_ON_PLANES = N_(
    "Tilt is from the horizontal, and azimuth clockwise from north. Results are for a single plane, "
    "under the site's horizon if it has one, unless they name a collector. "
    "Figures marked indicative rest on assumed or unverified inputs."
)
_ON_ATLASES = N_(
    "Tilt is from the horizontal, facing the equator. Results are for open ground, with no horizon or shade. "
    "Coasts and relief are from Mapzen's terrain tiles, as pvlib ships them, on a grid of about 9 km."
)
# These can change without the site's results being computed again.
_OWN_TABLES = ("sites", "datasets", "loads", "sunshine_scores", "estimate_stations", "estimate_scores", "unestimated")


@dataclass
class _Memory:
    """What the last report in a folder showed."""

    stamps: dict[str, str] = field(default_factory=dict)
    """For each site with a page."""
    atlas_stamps: dict[str, str] = field(default_factory=dict)
    index_stamp: str = ""
    snapshot: str = ""
    headlines: Headlines | None = None
    earlier_headlines: Headlines | None = None
    """Of the snapshot before, so that drawing one snapshot again, as in another language, tells the same changes."""

    @classmethod
    def read(cls, path: Path) -> "_Memory":
        try:
            return cls(**json.loads(path.read_bytes()))
        except (FileNotFoundError, ValueError, TypeError):
            return cls()


def report(
    folder: Folder,
    out: Path,
    site_id: str | None = None,
    track: Track = quietly,
    lang: str | None = None,
    topics: Sequence[str] = (),
) -> Written:
    """Draw the pages that have changed: the index, and either every site's and atlas's or one site's."""
    with checking_arguments():
        language, topics = chosen_language(folder, lang), checked_topics(topics)
    index, memory_path = out / "index.html", out / ".report.json"
    with speaking(language), open_published(folder) as connection, translating(connection):
        if site_id is not None:
            get_site(connection, site_id)
        require_ours(index)
        (out / "sites").mkdir(parents=True, exist_ok=True)
        with acquire_lock(FileLock(out / ".report.lock"), "Another report is being written there"):
            memory, freshness = _Memory.read(memory_path), check_freshness(connection, folder)
            rows = records(connection, "from site_summary order by lower(name), site")
            summaries = [row | {"name": shown_name(row["name"])} for row in rows]
            chosen = [row for row in summaries if site_id in (None, row["site"])]
            drawn = _draw_sites(connection, chosen, freshness, out, memory, track, topics)
            for gone in set(memory.stamps) - {row["site"] for row in summaries}:
                (out / _page_of(gone)).unlink(missing_ok=True)
                del memory.stamps[gone]
            if site_id is None:
                drawn += _draw_atlases(connection, freshness, out, memory, topics)
            drawn += _draw_index(connection, summaries, freshness, index, memory, topics)
            atomic_write(memory_path, json.dumps(asdict(memory)))
    page = index if site_id is None else out / _page_of(site_id)
    return Written(f"Drew {counted(drawn, 'page')}. The report is {page}", page, freshness.warnings())


def _page_of(name: str, folder: str = "sites") -> str:
    """Some systems take `A` for `a`, and Windows has names that no file may have."""
    is_reserved = re.match(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", name)
    if re.fullmatch(r"\w[\w.-]*", name) and name == name.lower() and not is_reserved:
        return f"{folder}/{shortened(name, spare_bytes=len('.html.partial'))}.html"
    return f"{folder}/{re.sub(r'[^a-z0-9]', '_', name.lower())}-{fingerprint(name)[:8]}.html"


def _draw_sites(
    connection: DuckDBPyConnection,
    summaries: list[Row],
    freshness: Freshness,
    out: Path,
    memory: _Memory,
    track: Track,
    topics: Sequence[str],
) -> int:
    computed, tables = result_stamps(connection), ResultTables(connection, [row["site"] for row in summaries])
    stamps, due, drawn = {}, [], 0
    for row in summaries:
        site_id = row["site"]
        own_rows = [tables.rows(table, site_id) for table in _OWN_TABLES]
        stamps[site_id] = _stamp(topics, computed.get(site_id), own_rows, freshness.site_warnings(row))
        if memory.stamps.get(site_id) != stamps[site_id] or not (out / _page_of(site_id)).exists():
            due.append(row)
    for first in track(range(0, len(due), _SITES_AT_ONCE), "Drawing"):
        stopping.check()
        for site in read_sites(connection, due[first : first + _SITES_AT_ONCE], freshness):
            drawn += _site_page(site.without_examples(topics), freshness, topics).save(out / _page_of(site.site_id))
            memory.stamps[site.site_id] = stamps[site.site_id]
    return drawn


def _site_page(site: SiteData, freshness: Freshness, asked: Sequence[str]) -> Page:
    (place,), topics = site["sites"], topics_of(site, asked)
    where = [coordinates(place["latitude_deg"], place["longitude_deg"]), number(place["altitude_m"], unit=" m")]
    subtitle = [number_list(filter(None, where)), _("site {site}", site=site.site_id), *_titles(asked)]
    cards = [*decision.estimate_cards(site), *(card for topic in topics for card in topic.cards(site))]
    if not cards and topics[0].needs_irradiation:
        cards = list(decision.no_year_cards(site, _(topics[0].title)))
    is_sheet = len(asked) == 1 and bool(topics[0].on_screen)
    footer = [_(_ON_PLANES)]
    if site.left_out and not asked:
        footer.append(_("The built-in examples are left out; `tilthouse report --topic NAME` shows a topic's."))
    return Page(
        site.summary["name"],
        " · ".join(subtitle),
        sections_of(site, topics, is_sheet),
        is_sheet=is_sheet,
        lead=decision.lead(site, cards),
        cards=cards,
        freshness=freshness.site_warnings(site.summary),
        warnings=site.warnings(),
        footer=footer,
        has_index=True,
    )


def _titles(topics: Sequence[str]) -> list[str]:
    return [_(TOPICS[name].title) for name in topics]


def _draw_atlases(
    connection: DuckDBPyConnection, freshness: Freshness, out: Path, memory: _Memory, topics: Sequence[str]
) -> int:
    atlases, links, drawn = records(connection, "from atlases order by atlas"), _links(memory.stamps), 0
    for gone in set(memory.atlas_stamps) - {facts["atlas"] for facts in atlases}:
        (out / _page_of(gone, "atlases")).unlink(missing_ok=True)
        del memory.atlas_stamps[gone]
    for facts in atlases:
        stopping.check()
        page, stamp = (
            out / _page_of(facts["atlas"], "atlases"),
            _stamp(topics, facts, memory.stamps, freshness),
        )
        if memory.atlas_stamps.get(facts["atlas"]) != stamp or not page.exists():
            page.parent.mkdir(exist_ok=True)
            drawn += _atlas_page(AtlasData(connection, facts), freshness, links, topics).save(page)
            memory.atlas_stamps[facts["atlas"]] = stamp
    return drawn


def _atlas_page(data: AtlasData, freshness: Freshness, links: dict[str, str], topics: Sequence[str]) -> Page:
    keys = [key for name in topics for key in TOPICS[name].atlas_columns]
    facts, sections = data.facts, [atlas.maps(data, keys)]
    if not topics or "disinfection" in topics:
        by_month = [calendars.monthly_maps(data), calendars.calendars(data, links)]
        sections = [*by_month, *sections] if topics and topics[0] == "disinfection" else [*sections, *by_month]
    sections += [atlas.regions(data, keys), atlas.sources(data)]
    freshness = replace(freshness, atlases=[one for one in freshness.atlases if one.name == facts["atlas"]])
    cells = ngettext(
        "{count:,} cell of {size}", "{count:,} cells of {size}", facts["cell_count"], size=cell_size(facts)
    )
    return Page(
        _("Atlas {name}", name=facts["atlas"]),
        " · ".join([cells, _("built {time} UTC", time=date_and_time(facts["built_utc"]))]),
        sorted(sections, key=lambda section: section.is_empty),
        lead=atlas.lead(data, keys or TOPICS["orientation"].atlas_columns),
        freshness=freshness.warnings(),
        warnings=list(atlas.caveats(facts, keys)),
        footer=[_(_ON_ATLASES)],
        has_index=True,
    )


def _links(names: Iterable[str], folder: str = "sites") -> dict[str, str]:
    return {name: quote(_page_of(name, folder)) for name in names}


def _draw_index(
    connection: DuckDBPyConnection,
    summaries: list[Row],
    freshness: Freshness,
    index: Path,
    memory: _Memory,
    topics: Sequence[str],
) -> bool:
    (info,) = records(connection, "from warehouse_info")
    stamp = _stamp(topics, info, sorted(memory.stamps), sorted(memory.atlas_stamps), freshness)
    if stamp == memory.index_stamp and index.exists():
        return False
    now, snapshot = headlines(summaries), fingerprint(info)
    if snapshot != memory.snapshot:
        memory.earlier_headlines, memory.headlines, memory.snapshot = memory.headlines, now, snapshot
    columns, maps = index_columns(summaries, topics)
    left_out = example_columns(summaries, topics)
    rows = [row | dict.fromkeys(left_out[row["site"]]) for row in summaries]
    sections = [
        fleet.sites(rows, _links(memory.stamps), columns, maps),
        fleet.changes(memory.earlier_headlines, now, columns, left_out),
    ]
    if atlases := records(connection, "from atlases order by atlas"):
        sections.insert(0, atlas.atlases(atlases, _links(memory.atlas_stamps, "atlases")))
    data = FleetData(connection, summaries, _links(memory.stamps), freshness.settings_of())
    sections = [*(draw(data) for name in topics for draw in TOPICS[name].overviews), *sections]
    if "tilt_deg" in columns:
        sections += [fleet.regressions(connection), fleet.sunshine(connection)]
    subtitle = [
        ngettext("{count:,} site", "{count:,} sites", len(summaries)),
        _("snapshot {revision} of {time} UTC", revision=info["revision"], time=date_and_time(info["changed_utc"])),
    ]
    memory.index_stamp = stamp
    return Page(
        _("All sites"),
        " · ".join([*subtitle, *_titles(topics)]),
        [*sections, fleet.health(connection)],
        lead=index_lead(rows, maps),
        freshness=freshness.warnings(),
        footer=[_(_ON_PLANES)],
    ).save(index)


def _stamp(*shown: object) -> str:
    """A page is drawn again when this changes."""
    return fingerprint(_own_version(), current_language().tag, *shown)


@cache
def _own_version() -> str:
    """Changes with the code, the queries and the catalogues that draw a page."""
    folders = (_HERE, _HERE.parent / "summary", SQL_ROOT / "queries", CATALOGUES.parent)
    paths = [path for folder in folders for path in folder.rglob("*.*")]
    return fingerprint([path.read_bytes() for path in sorted(paths) if path.suffix != ".pyc"])
