"""After any sequence of loads and undos, the series are what the surviving loads give, applied in order."""

import random
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import duckdb
import polars as pl
import pytest

from jobs.undo import find_target, undo_in_store
from tests.support.checks import add_macros, all_checks
from tests.support.processes import IS_SOAK
from warehouse.catalog import changes, ledger, loads, restating, sites
from warehouse.catalog.loads import Load, Provenance
from warehouse.catalog.series import Dataset
from warehouse.db.sqlfiles import literal, records, value
from warehouse.db.store import Store
from warehouse.errors import TilthouseError

SEEDS, STEPS = range(200 if IS_SOAK else 2), 25
START = datetime(2021, 3, 1)
TABLE_OF = {"ghi_w_m2": "radiation", "dhi_w_m2": "radiation", "temp_air_c": "weather"}
SITE = sites.Site("here", "here", 10, 20)


@dataclass(frozen=True)
class File:
    """Its rows are values by variable, under their first and last quarter of an hour."""

    name: str
    content: int
    rows: dict
    has_versions: bool = True
    replaces: bool = False
    load_id: int = 0

    @property
    def variables(self):
        return {name for row in self.rows.values() for name, number in row.items() if number is not None}

    @property
    def span(self):
        return min(self.rows)[0], max(self.rows)[1]

    def load(self):
        rows = pl.DataFrame(
            [
                {"start_utc": START + timedelta(minutes=15 * first), "duration_s": 900 * (end - first), **row}
                for (first, end), row in sorted(self.rows.items())
            ],
            schema_overrides=dict.fromkeys(next(iter(self.rows.values())), pl.Float64),
        )
        provenance = Provenance(self.name, self.has_versions, self.replaces)
        dataset = Dataset("mast", "table", "subdaily", "unstated", False, False)
        no_repeats = rows["start_utc"].clear()
        return Load(SITE.site, dataset, rows, self.name, str(self.content), "UTC", "{}", None, no_repeats, provenance)


def overlap(one, other):
    return one[0] < other[1] and other[0] < one[1]


def expected_series(surviving):
    """The manual's rules, one value at a time. A row without values is the variable None."""
    in_force = [
        file
        for at, file in enumerate(surviving)
        if not any(
            later.content == file.content or (later.replaces and later.name == file.name)
            for later in surviving[at + 1 :]
        )
    ]
    values = {}
    for at, file in enumerate(in_force):
        versions = [
            later.span
            for later in in_force[at + 1 :]
            if later.has_versions and later.name == file.name and later.variables & file.variables
        ]
        for interval, row in file.rows.items():
            if any(overlap(interval, span) for span in versions):
                continue
            own = {(TABLE_OF[name], name): number for name, number in row.items() if number is not None}
            own |= {(table, None): 1 for table in {TABLE_OF[name] for name in row} - {table for table, _ in own}}
            for key, number in own.items():
                earlier = values.get(key, {})
                values[key] = {old: kept for old, kept in earlier.items() if not overlap(old, interval)}
                values[key][interval] = number
    series = {table: {} for table in TABLE_OF.values()}
    for (table, name), by_interval in values.items():
        for interval, number in by_interval.items() if name else ():
            series[table].setdefault(interval, {})[name] = number
    for table, rows in series.items():
        gaps = [gap for gap in values.get((table, None), ()) if not any(overlap(gap, known) for known in rows)]
        rows |= {gap: {} for gap in gaps}
    return series


def cuts_across(series):
    return any(one < other and overlap(one, other) for rows in series.values() for one in rows for other in rows)


def stored_series(store):
    series = {}
    for table in set(TABLE_OF.values()):
        series[table] = {}
        for row in records(store.connection, f"from {table}"):
            first = (row["start_utc"] - START) // timedelta(minutes=15)
            interval = first, first + row["duration_s"] // 900
            assert interval not in series[table]
            series[table][interval] = {name: row[name] for name in TABLE_OF if row.get(name) is not None}
    return series


def any_file(chance, earlier, steps):
    """Few names, times and values, so that files often meet and often agree."""
    step, first = chance.choice(steps), chance.randrange(6) * 4 + chance.choice([0, 0, len(steps) // 3 * 2])
    names = chance.choice([["ghi_w_m2"], ["ghi_w_m2", "dhi_w_m2"], ["ghi_w_m2", "temp_air_c"], ["temp_air_c"]])
    starts = [start for start in range(first, first + chance.randint(2, 6) * 4, step) if chance.random() < 0.9]
    rows = {(start, start + step): {name: chance.choice([1, 1, 1, 2, None]) for name in names} for start in starts}
    file = File(chance.choice("abc"), chance.getrandbits(60), rows, chance.random() < 0.8, chance.random() < 0.1)
    if earlier and chance.random() < 0.15:  # the same content, read in another way
        before = chance.choice(earlier)
        file = replace(file, name=before.name, content=before.content)
    return file if file.variables else any_file(chance, earlier, steps)


@pytest.fixture
def store(empty_store):
    with duckdb.connect(config={"threads": 1}) as connection:
        connection.execute(
            f"attach {literal(str(empty_store))} as empty (read_only); copy from database empty to memory"
        )
        connection.execute("detach empty")
        yield Store(None, connection)


def write(store, file):
    with store.change():
        if not sites.find_site(store.connection, SITE.site):
            store.insert("sites", **vars(SITE))
        load_id = ledger.last_id(store.connection) + 1
        loads.write(store, file.load(), load_id, load_id, load_id, None)
        ledger.remove_empty_datasets(store, SITE.site)
    return replace(file, load_id=load_id)


def undo(store, *ids):
    undo_in_store(store, find_target(store, list(ids)))
    return ledger.last_id(store.connection)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_series_are_what_the_surviving_loads_give(store, seed):
    chance, surviving, undone = random.Random(seed), [], {}
    steps = [[4], [4, 2, 1], [4, 1]][seed % 3]
    for _ in range(STEPS):
        action = chance.choices(["load", "undo", "redo", "remove"], [12, 4 * bool(surviving), 2 * bool(undone), 1])[0]
        try:
            if action == "load":
                wanted = [*surviving, any_file(chance, surviving, steps)]
                wanted[-1] = write(store, wanted[-1])
            elif action == "undo":
                file = chance.choice(surviving)
                wanted = [other for other in surviving if other != file]
                undone[undo(store, file.load_id)] = file
            elif action == "redo":
                change_id = chance.choice(list(undone) if surviving else [max(undone)])
                wanted = sorted([*surviving, undone[change_id]], key=lambda file: file.load_id)
                undo(store, change_id)
                del undone[change_id]
            elif wanted := surviving:
                with store.change():
                    changes.remove(store, SITE, chance.choice([None, "mast"]))
                assert stored_series(store) == expected_series([])
                undo(store)
            surviving = wanted
        except TilthouseError:
            if not cuts_across(expected_series(wanted)):
                raise
        assert stored_series(store) == expected_series(surviving)

    add_macros(store.connection)
    for check in all_checks():
        if check.file in ("ledger", "displaced", "load_spans", "datasets", "changes"):
            assert not records(store.connection, check.sql), check.claim


def hours(first, last, number=1.0, name="log.csv"):
    rows = {(4 * hour, 4 * hour + 4): {"ghi_w_m2": number} for hour in range(first, last)}
    return File(name, hash((first, last, number, name)), rows)


def displaced_count(store):
    return value(store.connection, "select count(*) from internal.displaced")


def test_identical_values_cost_no_space_however_many_loads_have_them(store):
    for last in range(10, 15):
        write(store, hours(0, last))
    write(store, hours(5, 20, name="copy.csv"))
    assert displaced_count(store) == 0
    write(store, hours(6, 9, 2.0, "correction.csv"))
    assert displaced_count(store) == 3


def test_forgetting_a_files_versions_keeps_the_series_and_what_it_displaced_of_others(store):
    other = write(store, hours(0, 10, 9.0, "other.csv"))
    versions = [write(store, hours(0, 4 + number, float(number))) for number in range(1, 5)]
    before = stored_series(store)
    restating.forget(store, SITE.site, "mast", [file.load_id for file in versions[:3]])
    assert stored_series(store) == before
    assert displaced_count(store) == 7 + 8
    undo(store, versions[3].load_id)
    assert stored_series(store) == expected_series([other, versions[2]])
    undo(store, versions[2].load_id, versions[1].load_id, versions[0].load_id)
    assert stored_series(store) == expected_series([other])
