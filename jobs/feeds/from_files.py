"""The feeds of plain files: a URL, and a watched folder."""

import os
import re
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

import duckdb

from jobs.feedback import is_interrupt, log
from jobs.feeds.http import Client, Request
from jobs.feeds.limits import Limiter
from jobs.feeds.storing import FeedRun
from jobs.own_files import is_own_output
from jobs.readers.files.source import Source, unpack
from jobs.readers.finding import files_in
from jobs.readers.formats.table import HEADER_FILE, is_header_file
from jobs.readers.parse.layout import Options
from jobs.readers.rewording import in_keys
from warehouse import stopping
from warehouse.catalog import feed_state
from warehouse.db.runs import utc_now
from warehouse.db.sqlfiles import records, value
from warehouse.db.store import Store
from warehouse.engine.state import fingerprint
from warehouse.errors import TilthouseError
from warehouse.folder import from_home, shortened
from warehouse.settings.service import Feed
from warehouse.text import storable

_UNFINISHED = (".part", ".partial", ".filepart", ".tmp", ".crdownload", ".download", "~")
_LONGEST_SETTLING_WAIT_S = 10
_LONGEST_WRITING_S = 300  # a large copy may take as long; a file that changes for longer is reported
_MOST_MEMBERS_NAMED = 3

Row = dict[str, Any]


class _Unsettled(NamedTuple):
    """What is said of a file that cannot be read yet."""

    at_first: str
    at_last: str


_CHANGING = _Unsettled(
    "is still being written",
    "It does not stand unchanged for {settle_s:g} s. If a logger writes to it, lower settle_s.",
)
_LOCKED = _Unsettled(
    "is locked by another program",
    "It stays locked. Close the program that has it open, or allow this account to read it.",
)


@dataclass
class _Refusals:
    """The errors of one file. A bad member of an archive is named, and does not stop the rest."""

    feed_run: FeedRun
    errors: list[str] = field(default_factory=list)

    def add(self, source: Source, error: Exception) -> None:
        if not (source.member and isinstance(error, TilthouseError)):
            raise error
        self.errors.append(f"{self.feed_run.secrets.hide(source.member)}: {in_keys(self.feed_run.explain(error))}")

    def __str__(self) -> str:
        more = len(self.errors) - _MOST_MEMBERS_NAMED
        named = " ".join(self.errors[:_MOST_MEMBERS_NAMED])
        return f"{named} And {more} more." if more > 0 else named


def run(feed_run: FeedRun, feed: Feed, options: Options) -> None:
    """Load what is new at the URL or in the folder. Errors are noted in `feed_run`, not raised."""
    failure = None
    try:
        if feed.url:
            _download(feed_run, feed, feed.url, options)
        else:
            _watch(feed_run, feed, feed_run.folder.root / from_home(str(feed.folder)), options)
    except Exception as error:
        failure = in_keys(feed_run.explain(error))
        log.error("%s: %s", feed_run.name, failure)
        feed_run.errors.append(failure)
    feed_run.last_write = partial(_note_outcomes, feed_run, feed, failure)


def _note_outcomes(feed_run: FeedRun, feed: Feed, failure: str | None, store: Store) -> None:
    fed = value(store.connection, "select list(site) from internal.feed_state where feed = ?", feed_run.name) or []
    for site_id in {None, *fed, *feed_run.newest}:
        newest = feed_run.newest.get(site_id) if site_id else max(feed_run.newest.values(), default=None)
        feed_state.note_outcome(store, feed_run.name, site_id, newest, failure, feed.most_lag_s)


def _download(feed_run: FeedRun, feed: Feed, url: str, options: Options) -> None:
    http, secrets = feed_run.settings.http, feed_run.secrets
    client = Client(
        feed_run.name, http, Limiter(feed_run.folder.rate_limit(feed_run.name), http.longest_wait_s), secrets
    )
    headers = {name: secrets.fill_in(text) for name, text in feed.headers.items()}
    body = client.get(Request(secrets.fill_in(url, is_url=True), headers=headers))
    # A file's name can say what it holds. It is taken from the address as written, which has no secrets.
    name = re.sub(r"[^\w.-]", "_", unquote(PurePosixPath(urlsplit(url).path).name))[-100:].strip(".") or feed_run.name
    refusals = _Refusals(feed_run)
    with feed_run.writing() as ingest:
        for plan in feed_run.read_reply(ingest, shortened(name), body, options, refusals.add):
            feed_run.keep(ingest, plan, refusals.add)
    if refusals.errors:
        raise TilthouseError(str(refusals))


def _watch(feed_run: FeedRun, feed: Feed, watched: Path, options: Options) -> None:
    if not watched.is_dir():
        raise TilthouseError(f"There is no folder {watched}.")
    with feed_run.open_store() as store:
        known = {
            row["file_name"]: row for row in records(store.connection, "from feed_files where feed = ?", feed_run.name)
        }
        sites = value(store.connection, "select count(*) from sites")
    files = {
        storable(path.relative_to(watched).as_posix()): path
        for path in files_in(watched, feed_run.folder)
        if path.match(feed.pattern) and not path.name.lower().endswith(_UNFINISHED) and not is_header_file(path)
    }

    def signature(name: str, was_refused: bool) -> str:
        # A file may have been refused only because its site, or its header file, did not exist yet.
        header = _stamp(files[name].with_name(HEADER_FILE))
        return fingerprint(_stamp(files[name]), options, was_refused and (sites, header))

    due = {}
    for name in files:
        before = known.get(name, {})
        is_due = before.get("signature") != signature(name, bool(before.get("fault")))
        # An earlier version may have refused an export, which is no fault now, or a file that was only locked.
        if is_due or (before["fault"] and ("Permission denied" in before["fault"] or is_own_output(files[name]))):
            due[name] = before
    for name in _settled(list(due), files, feed.settle_s):
        waiting = _readable(files[other] for other in due if other != name)
        # Taken before the reading, so that whatever changes meanwhile makes it due again.
        signatures = {was_refused: signature(name, was_refused) for was_refused in (False, True)}
        try:
            row = _load(feed_run, files[name], options, due[name].get("hashes", []), waiting)
        except PermissionError:
            _note_unsettled(feed_run, name, due.pop(name), feed.settle_s, _LOCKED)
            continue
        if row:
            _note(feed_run, name, due.pop(name), {"signature": signatures[bool(row["fault"])]} | row)
    for name, before in due.items():
        if _stamp(files[name]):
            _note_unsettled(feed_run, name, before, feed.settle_s, _CHANGING)
    if gone := [name for name in known if name not in files]:
        _remember(feed_run, gone, None)


def _readable(paths: Iterable[Path]) -> Iterator[Source]:
    for path in paths:
        with suppress(TilthouseError, OSError):  # it is reported in its own turn
            yield from unpack(path)


def _load(feed_run: FeedRun, path: Path, options: Options, hashes: list[str], waiting: Iterable[Source]) -> Row | None:
    """`hashes` are of what the file held before. None if it changed while it was read.

    Raises `PermissionError` if another program has it locked.
    """
    stamp, refusals = _stamp(path), _Refusals(feed_run)
    if is_own_output(path):
        log.info("%s: Passed over %s, which Tilthouse wrote. `tilthouse ingest FILE` loads it.", feed_run.name, path)
        return {"hashes": hashes, "fault": None}
    try:
        read = []
        with feed_run.writing() as ingest:
            for plan in feed_run.read(ingest, path, options, refusals.add, waiting):
                if _stamp(path) != stamp:
                    return None
                read.append(sha256 := plan.source.sha256)
                # A file that is written over speaks anew, even if it goes back to what it said once.
                if (hashes and sha256 not in hashes) or not _was_loaded(ingest.store.connection, sha256, options):
                    feed_run.keep(ingest, plan, refusals.add, is_download=False)
        if not read and _stamp(path) != stamp:
            return None
        hashes = read or hashes
    except Exception as error:
        if is_interrupt(error) or isinstance(error, duckdb.OperationalError | duckdb.FatalException):
            raise  # the store's trouble, which every later file would meet
        if _stamp(path) != stamp:
            return None
        if isinstance(error, PermissionError) and os.access(path, os.R_OK):
            raise
        refusals.errors.append(in_keys(feed_run.explain(error)))
        if not isinstance(error, TilthouseError):  # it may pass, so the next run tries again
            return {"hashes": hashes, "fault": str(refusals), "signature": ""}
    return {"hashes": hashes, "fault": str(refusals) or None}


def _note_unsettled(feed_run: FeedRun, name: str, before: Row, settle_s: float, words: _Unsettled) -> None:
    since, error = before.get("unsettled_utc"), before.get("fault")
    if since is None:
        log.warning("%s: %s %s, and is left to a later run.", feed_run.name, name, words.at_first)
    elif (utc_now() - since).total_seconds() > settle_s + _LONGEST_WRITING_S:
        error = words.at_last.format(settle_s=settle_s)
    row = {"signature": "", "hashes": before.get("hashes", []), "unsettled_utc": since or utc_now(), "fault": error}
    _note(feed_run, name, before, row)


def _note(feed_run: FeedRun, name: str, before: Row, row: Row) -> None:
    """An error is reported once."""
    if row["fault"] and row["fault"] != before.get("fault"):
        log.error("%s: %s: %s", feed_run.name, name, row["fault"])
        feed_run.errors.append(f"{name}: {row['fault']}")
    _remember(feed_run, [name], row)


def _stamp(path: Path) -> tuple[int, int, int] | None:
    try:
        facts = path.stat()
    except (FileNotFoundError, PermissionError):  # Windows denies a file that is being deleted or replaced
        return None
    return facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns


def _settled(names: list[str], files: dict[str, Path], settle_s: float) -> Iterator[str]:
    """Those that have stood unchanged for long enough, the oldest first, so that a correction wins."""

    def unsettled_s(name: str) -> float:
        # A copy may keep its old time of change, and another machine's clock may be ahead.
        _, *times_ns = _stamp(files[name]) or (0, time.time_ns())
        changed_ns = max((one for one in times_ns if one <= time.time_ns()), default=0)
        return changed_ns / 1e9 + settle_s - time.time()

    wait_s = max(map(unsettled_s, names), default=0)
    if 0 < wait_s <= _LONGEST_SETTLING_WAIT_S:
        stopping.sleep(wait_s)
    for name in sorted(names, key=lambda name: (_stamp(files[name]) or (0, 0))[1]):
        stopping.check()
        if unsettled_s(name) <= 0:
            yield name


def _was_loaded(connection: duckdb.DuckDBPyConnection, sha256: str, options: Options) -> bool:
    """Then it is not loaded again, which would undo the files that corrected it."""
    query = "select count(*) from loads where sha256 = ? and options = ?"
    return bool(value(connection, query, sha256, options.as_json()))


def _remember(feed_run: FeedRun, names: list[str], row: Row | None) -> None:
    with feed_run.open_store() as store, store.transaction():
        store.connection.execute(
            "delete from feed_files where feed = ? and list_contains(?, file_name)", [feed_run.name, names]
        )
        if row:
            store.insert("feed_files", feed=feed_run.name, file_name=names[0], **row)
