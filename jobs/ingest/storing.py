"""Storing one planned file, and saying what that did."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from jobs.feedback import DataWarning, coded_list
from jobs.ingest.planning import LoadPlan
from warehouse.catalog import ledger, loads, site_edits, versions
from warehouse.catalog.layers import Entry
from warehouse.catalog.loads import Written
from warehouse.catalog.restating import Effect
from warehouse.db.replacement import last_replacement
from warehouse.db.sqlfiles import query_file, records
from warehouse.db.store import Store
from warehouse.frames import timestamp
from warehouse.language.stored import Coded, and_joined, coded, joined, ncoded

_MOST_IDS_NAMED = 5


@dataclass
class Command:
    """Its loads are what `tilthouse undo` takes back together."""

    first_load_id: int | None = None
    last_replacement: Path | None = None
    """As of that load. In a store that was restored since, its id may be another command's."""


@dataclass(frozen=True)
class Stored:
    """The loads that one file made."""

    plan: LoadPlan
    written: list[Written]
    copies: list[tuple[str, int]]
    """The sites that had the same content already, each with its load."""

    @property
    def effect(self) -> Effect:
        return sum((one.effect for one in self.written), Effect())

    def taken_from(self, load_ids: list[int]) -> tuple[int, int]:
        """How many values of some loads it replaced, and how many it dropped."""
        effect = self.effect
        return sum(effect.replaced[one] for one in load_ids), sum(effect.dropped[one] for one in load_ids)

    @property
    def undo_command(self) -> str:
        load_ids = [str(one.entry.load_id) for one in self.written]
        named = " ".join(load_ids) if len(load_ids) <= _MOST_IDS_NAMED else f"{load_ids[0]}-{load_ids[-1]}"
        return f"`tilthouse undo {named}`"

    def summary(self) -> Coded:
        planned, count = self.plan.planned, sum(one.series.rows.height for one in self.plan.planned)
        where = coded("datasets", "{count:,} datasets", count=len(planned))
        if len(planned) == 1:
            site_id, dataset = planned[0].site.site, planned[0].load.dataset.dataset
            where = coded("dataset", "{site}, dataset {dataset}", site=site_id, dataset=dataset)
        rows = ncoded("rows", "{count:,} row into {where}", "{count:,} rows into {where}", count, where=where)
        if replaced := self.effect.replaced.total():
            rows = ncoded(
                "replacing",
                "{rows}, replacing {count:,} value of earlier files",
                "{rows}, replacing {count:,} values of earlier files",
                replaced,
                rows=rows,
            )
        name, kind = self.plan.source.name, self.plan.formats[0]
        if kind == "table":  # other formats bear their providers' names
            kind = coded("", "table")
        return coded("loaded", "Loaded {file} ({format}): {rows}.", file=name, format=kind, rows=rows)


def store_plan(store: Store, plan: LoadPlan, command: Command | None, feed: str | None) -> Stored | None:
    """Inside a transaction; None if the file is stored already. The plan must have been made under the same lock."""
    query = "select site, load_id from internal.ledger where sha256 = ? and status = 'active' order by load_id"
    copies = store.connection.execute(query, [plan.source.sha256]).fetchall()
    if copies and all(loads.is_stored(store, planned.load) for planned in plan.planned):
        return None
    first_id = ledger.last_id(store.connection) + 1
    if command and command.last_replacement != (latest := last_replacement(store.folder)):
        command.first_load_id, command.last_replacement = None, latest
    command_id = (command.first_load_id or first_id) if command else None
    written, revised_sites = [], set()
    for planned in plan.planned:
        site_edits.save_site(store, planned.site)
    for load_id, planned in enumerate(plan.planned, first_id):
        written.append(loads.write(store, planned.load, load_id, first_id, command_id, feed))
        if written[-1].has_namesakes:
            revised_sites.add(planned.site.site)
    for site_id in revised_sites:
        ledger.remove_empty_datasets(store, site_id)
    store.note_change()
    if command:
        command.first_load_id = command_id
    return Stored(plan, written, copies)


def notes_on(store: Store, stored: Stored, is_fed: bool) -> list[DataWarning]:
    """What a file did to earlier values. A feed revises its own as a rule, so that goes unsaid."""
    replaced, dropped, own = stored.effect.replaced, stored.effect.dropped, stored.written[0].entry
    query = "select load_id, file_name, sha256, path_hash from internal.ledger where load_id in ? order by load_id"
    earlier = records(store.connection, query, list(replaced + dropped)) if replaced or dropped else []
    revised = [
        load["load_id"]
        for load in earlier
        if (own.path_hash and load["path_hash"] == own.path_hash) or load["sha256"] == stored.plan.source.sha256
    ]
    others = [load for load in earlier if load["load_id"] not in revised]
    notes, advice = [], coded("", "{command} takes that back", command=stored.undo_command)
    if others:
        names = coded_list(
            [
                coded("", "{file_name} (load {load_id})", file_name=load["file_name"], load_id=load["load_id"])
                for load in others
            ],
            3,
        )
        did = _replacing(names, *stored.taken_from([load["load_id"] for load in others]))
        notes.append(DataWarning("replaced_values", joined([joined([did, advice]), "."], "")))
    if is_fed:
        return notes
    if revised:
        changed, gone = stored.taken_from(revised)
        message = coded(
            "revised_values",
            "Of the values that it gave before, {changed:,} changed and {gone:,} went; {advice}.",
            changed=changed,
            gone=gone,
            advice=advice,
        )
        notes.append(DataWarning.of(message))
    return [*notes, *_kept_values_notes(store, stored), *_copy_notes(stored)]


def _replacing(files: str, changed: int, gone: int) -> Coded:
    if not changed:
        return ncoded(
            "", "It dropped {count:,} value of {files}", "It dropped {count:,} values of {files}", gone, files=files
        )
    did = ncoded(
        "",
        "It replaced {count:,} value of {files} with different ones",
        "It replaced {count:,} values of {files} with different ones",
        changed,
        files=files,
    )
    return coded("", "{replaced}, and dropped {count:,}", replaced=did, count=gone) if gone else did


def _kept_values_notes(store: Store, stored: Stored) -> list[DataWarning]:
    """One note stands for all of a file's loads."""
    readings: dict[tuple[str, str], list[Entry]] = defaultdict(list)
    for planned, written in zip(stored.plan.planned, stored.written, strict=True):
        readings[planned.site.site, planned.load.dataset.dataset].append(written.entry)
    if not any(written.has_namesakes for written in stored.written):
        return []
    step_s, places = min(one.load.rows["duration_s"][0] for one in stored.plan.planned), []
    windows = (versions.left_of_namesakes(store, *keys, entries, step_s) for keys, entries in readings.items())
    if window := next(filter(None, windows), None):
        first, last = (f"{timestamp(end):%Y-%m-%d %H:%M}" for end in window)
        places.append(coded("", "between {first} and {last} UTC", first=first, last=last))
    if others := records(store.connection, query_file("ledger/left_elsewhere"), stored.written[0].entry.reading_id):
        datasets = coded_list([f"{other['site']}/{other['dataset']}" for other in others], 3)
        places.append(coded("", "in {datasets}", datasets=datasets))
    if not places:
        return []
    message = coded(
        "earlier_values_kept",
        "An earlier file of this name has values that this one lacks, {places}. They stay; if they are wrong, load "
        "this file again with --replace.",
        places=and_joined(places),
    )
    return [DataWarning.of(message)]


def _copy_notes(stored: Stored) -> list[DataWarning]:
    elsewhere = [copy for copy in stored.copies if copy[0] != stored.plan.planned[0].site.site]
    if len(stored.written) > 1 or not elsewhere:
        return []
    site_id, load_id = elsewhere[-1]
    message = coded(
        "loaded_elsewhere",
        "It is also loaded at {site}; if that was a mistake, `tilthouse undo {load_id}` takes it back.",
        site=site_id,
        load_id=load_id,
    )
    return [DataWarning.of(message)]
