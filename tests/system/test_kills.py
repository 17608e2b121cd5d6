"""SIGKILL at random moments of ingest, undo, restore and refresh. `make soak` sends 1,000."""

import random
import shutil
import sys
from collections import Counter
from itertools import count
from typing import NamedTuple

import duckdb
import pandas as pd
import pytest

from tests.support.processes import IS_SOAK, differing, stored_tables
from tests.support.stations import made_up
from tests.support.victims import run_and_kill
from warehouse.db.replacement import Replacement
from warehouse.db.sqlfiles import value
from warehouse.folder import Folder

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it forks and sends signals")

COMMANDS = ("ingest", "undo", "restore", "refresh")
TRIALS, KILLS_EACH = (2, 125) if IS_SOAK else (1, 1)
DAYS = 6
SKY = made_up(10, 20, days=DAYS)
FLAGS = ("--site", "here", *SKY.flags, "--clock-shift", 0)


class Seen(NamedTuple):
    stored: tuple
    published: tuple
    last_change: int | None
    revision: int
    is_behind: bool


class Trial:
    """A warehouse, and what it should hold. A state is the names of the files in force, in order."""

    def __init__(self, tilthouse, files, seed):
        self.folder, self.files, self.chance = Folder(tilthouse.folder), files, random.Random(seed)
        self.frames, self.backups, self.state = {}, {}, ()
        for days in (DAYS, 2, 2):
            name = self.write_file(days)
            tilthouse("ingest", files / name, *FLAGS)
            self.state += (name,)
            self.backups[self.state] = files / f"{name}.zip"
            tilthouse("backup", self.backups[self.state])
        self.published = self.state
        self.load_ids = dict(zip(self.state, count(1)))
        self.reversal = None
        """The number of the undo or restore that was the last change, and the state before it."""

    def write_file(self, days):
        """Some days of a sky that no other file has."""
        name, first = f"{len(self.frames)}.csv", 24 * self.chance.randint(0, DAYS - days)
        self.frames[name] = made_up(*SKY.place, days=DAYS, seed=len(self.frames)).frame()[first : first + 24 * days]
        self.frames[name].to_csv(self.files / name, index=False)
        return name

    def plan(self, command):
        """Its arguments, and the state that it leads to."""
        if command == "ingest":
            name = self.write_file(2)
            return [self.files / name, *FLAGS], (*self.state, name)
        if command == "restore":
            state = self.chance.choice([state for state in self.backups if state != self.state and len(state) > 1])
            return [self.backups[state]], state
        if command == "refresh":
            return ["--full"], self.state
        if self.reversal and (len(self.state) == 1 or self.chance.random() < 0.6):
            return [self.reversal[0]], self.reversal[1]
        name = self.chance.choice(self.state[1:])
        return [self.load_ids[name]], tuple(other for other in self.state if other != name)

    def state_in(self, connection):
        """Its series must be those of its loads, and its results those of its series unless they are marked stale."""
        state = tuple(value(connection, "select list(file_name order by load_id) from loads"))
        expected = pd.concat(self.frames[name] for name in state).groupby(level=0).last()
        query = "select strftime(start_utc, '%Y-%m-%d %H:%M'), ghi_w_m2, dni_w_m2, dhi_w_m2 from radiation order by 1"
        times, *columns = zip(*connection.sql(query).fetchall(), strict=True)
        assert list(times) == expected.iloc[:, 0].tolist()
        for at, column in enumerate(columns, 1):
            assert list(column) == pytest.approx(expected.iloc[:, at].tolist(), abs=1e-3)
        if not value(connection, "select is_stale from site_summary"):
            computed = value(connection, "select sum(ghi_wh_m2_day) from resource_daily")
            assert computed == pytest.approx(sum(columns[0]), rel=1e-5)
        return state

    def look(self):
        """The store is looked at in a copy, so that the next victim is the one to recover, and may die at it."""
        copy = Folder(self.files / "copy")
        shutil.rmtree(copy.root, ignore_errors=True)
        for aside in sorted(self.folder.replaced.glob("*"))[:-2]:
            shutil.rmtree(aside)
        shutil.copytree(self.folder.root, copy.root, symlinks=True, ignore=shutil.ignore_patterns("snapshots"))
        Replacement(copy).recover()
        with duckdb.connect(copy.store, read_only=True) as connection:
            stored = self.state_in(connection)
            self.load_ids = dict(connection.sql("select file_name, load_id from loads").fetchall())
            last_change = value(connection, "select max(change_id) from internal.changes where status = 'active'")
            revision = value(connection, "select revision from warehouse_info")
        with duckdb.connect(self.folder.published, read_only=True) as connection:
            is_behind = value(connection, "select revision from warehouse_info") < revision
            return Seen(stored, self.state_in(connection), last_change, revision, is_behind)


@pytest.mark.topics
@pytest.mark.parametrize("seed", range(TRIALS))
def test_kills_lose_nothing_acknowledged_and_leave_no_half_state(tilthouse, tmp_path, seed):
    trial, windows_s, kills, spread = Trial(tilthouse, tmp_path, seed), {}, Counter(), Counter()
    seen = trial.look()
    while due := [command for command in COMMANDS if kills[command] < KILLS_EACH]:
        command = trial.chance.choice(due)
        if command == "undo" and len(trial.state) == 1 and not trial.reversal:
            command = "restore"
        before, (arguments, after) = trial.state, trial.plan(command)
        # A command first runs to its end, which shows how long it takes. Later, about one in ten does.
        after_s = trial.chance.uniform(0, windows_s[command]) if command in windows_s else 90
        ending = run_and_kill(tilthouse.folder, [command, *arguments], after_s)
        windows_s[command] = 1.02 * windows_s[command] if ending.was_killed else 1.1 * ending.elapsed_s

        earlier_revision, seen = seen.revision, trial.look()
        trial.state = seen.stored
        assert trial.state in ([after] if ending.was_acknowledged else [before, after]), (command, arguments)
        assert seen.published in ([trial.published, before, trial.state] if ending.was_killed else [after])
        trial.published = seen.published
        if trial.state != before:
            is_reversal = trial.reversal and arguments == [trial.reversal[0]]
            trial.reversal = (seen.last_change, before) if command != "ingest" and not is_reversal else None

        has_committed = seen.revision > earlier_revision if command == "refresh" else trial.state != before
        moment = "before the commit" if not has_committed else "before the swap" if seen.is_behind else "after the swap"
        kills[command] += ending.was_killed
        spread[command, moment if ending.was_killed else "not killed"] += 1
        spread[command, "killed once acknowledged"] += ending.was_killed and ending.was_acknowledged

    tilthouse("refresh")
    assert trial.look()[:2] == (trial.state, trial.state)
    assert not tilthouse.rows("from site_summary where is_stale")
    recovered = stored_tables(tilthouse.folder)
    tilthouse("refresh", "--full")
    assert differing(stored_tables(tilthouse.folder), recovered) == []
    print(f"\n{kills.total()} kills:", *(f"{', '.join(key)}: {n}" for key, n in sorted(spread.items()) if n), sep="\n")
    if IS_SOAK:
        assert all(spread[one, moment] for one in COMMANDS for moment in ("before the commit", "before the swap"))
