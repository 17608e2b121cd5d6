"""Two commands at once end as they would in one order or the other.

Only the holder of the writer's lock changes the store. So the second command is run whole at each point where the
first is about to take that lock, which leaves nothing to luck. `make soak` does that for every pair.
"""

import json
import shutil
import zipfile
from itertools import count, product

import duckdb
import pytest

from jobs.ingest.storing import Command
from jobs.scheduler.tasks import tasks_of
from tests.support.processes import IS_SOAK, answers, differing
from tests.support.stations import made_up
from tilthouse import TilthouseError, Warehouse
from warehouse.db import store
from warehouse.folder import Folder
from warehouse.settings import load_settings

pytestmark = pytest.mark.topics


def days(seed, first=0, **columns):
    return made_up(10, 0, days=4, seed=seed).frame()[24 * first : 24 * (first + 2)].assign(**columns)


def run(house, feed):
    settings = load_settings(folder := Folder(house.directory))
    if (outcome := tasks_of(settings, Command())[feed].run(folder, settings)).has_failed:
        raise TilthouseError(outcome.message)


def refresh_with_other_settings(house):
    path = house.directory / "tilthouse.toml"
    path.write_text(path.read_text().replace("topics = []", 'topics = ["orientation"]'))
    house.refresh()


COMMANDS = {
    "ingest": lambda house, files: house.ingest(files / "second.csv", site="a"),
    "ingest north": lambda house, files: house.ingest(files / "north.csv"),
    "ingest south": lambda house, files: house.ingest(files / "south.csv"),
    "ingest namesakes": lambda house, files: house.ingest(files / "namesakes.zip"),
    "move": lambda house, _: house.set_site("a", latitude_deg=10.5),
    "fetch horizon": lambda house, _: house.set_site("a", horizon="pvgis"),
    "remove": lambda house, _: house.remove_site("a"),
    "undo": lambda house, _: house.undo(),
    "restore": lambda house, files: house.restore(files / "backup.zip"),
    "refresh": lambda house, _: house.refresh(),
    "edit settings": lambda house, _: refresh_with_other_settings(house),
    "run folder": lambda house, _: run(house, "inbox"),
    "run url": lambda house, _: run(house, "logger"),
}
FIRST_COMMANDS = ("ingest north", "ingest south", "ingest namesakes", "restore")
# Two runs of one feed take turns by that feed's own lock.
ALL_PAIRS = [
    *((*pair, False) for pair in product(COMMANDS, repeat=2) if pair[0] != pair[1] or not pair[0].startswith("run")),
    *((*pair, True) for pair in product(FIRST_COMMANDS, repeat=2)),
]
# By default, one point each. A watched folder takes its fourth lock to note a file that it has loaded.
SOME_PAIRS = {
    ("fetch horizon", "move", False): 0,
    ("ingest", "edit settings", False): 0,
    ("run folder", "restore", False): 3,
}
ENDS_IN_TURN = {}
"""What a pair leaves when run one after the other; two tests need each."""


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """The files that the commands read, and the warehouse that they start from."""
    files = tmp_path_factory.mktemp("at_once")
    (files / "inbox").mkdir()
    tables = {"first": days(0), "more": days(1, 1), "second": days(2, 1), "inbox/watched": days(3, 2)}
    for name, latitude in (("north", 19), ("south", 10)):
        tables[name] = days(4, station="San Jose", latitude=latitude, longitude=0)
    for name, rows in tables.items():
        rows.to_csv(files / f"{name}.csv", index=False)
    with zipfile.ZipFile(files / "namesakes.zip", "w") as archive:
        for name, station in (("plus", "San Jose+"), ("plain", "San Jose")):
            archive.writestr(f"{name}.csv", days(5, station=station, latitude=10, longitude=0).to_csv(index=False))
    house = Warehouse(files / "start")
    house.directory.mkdir()
    (house.directory / "tilthouse.toml").write_text("[compute]\ntopics = []\n")
    house.ingest(files / "first.csv", site="a", latitude_deg=10.2, longitude_deg=0)
    house.backup(files / "backup.zip")
    house.set_site("a", latitude_deg=10, refresh=False)
    house.ingest(files / "more.csv", site="a", refresh=False)
    return files


def reply(path, query):
    """A horizon's height tells which latitude it was asked for."""
    if "horizon" not in path:
        return 200, {}, days(6, 2).to_csv(index=False)
    profile = [{"A": azimuth, "H_hor": float(query["lat"])} for azimuth in range(-180, 181, 15)]
    return 200, {}, json.dumps({"outputs": {"horizon_profile": profile}})


@pytest.mark.parametrize(("first", "second", "is_new"), ALL_PAIRS if IS_SOAK else list(SOME_PAIRS))
def test_two_commands_end_as_in_one_order(tilthouse, provider, files, monkeypatch, first, second, is_new):
    provider.fault = reply
    feeds = f"[feeds.inbox]\nfolder = '{files / 'inbox'}'\nsettle_s = 0\nsite = 'a'\n"
    feeds += f"[feeds.logger]\nurl = '{provider.url}/logger.csv'\nsite = 'a'\n"
    house, acquire_lock = Warehouse(tilthouse.folder), store.acquire_lock

    def start():
        shutil.rmtree(tilthouse.folder, ignore_errors=True)
        if not is_new:
            tilthouse.on_a_copy_of(files / "start")
        tilthouse.set(provider.settings(feeds))

    def succeeds(name):
        try:
            COMMANDS[name](house, files)
        except TilthouseError:
            return False
        return True

    def end(successes):
        """With the files in force, and those that a watched folder will not load again."""
        queries = "select site, file_name from loads order by load_id", "select file_name, fault from feed_files"
        # From the store, as a note of a file alone is no reason to publish.
        with duckdb.connect(Folder(tilthouse.folder).store, read_only=True) as connection:
            facts = [connection.sql(query).fetchall() for query in queries]
        return [sorted(successes), *facts], answers(tilthouse.folder)

    def in_turn(*names):
        if (names, is_new) not in ENDS_IN_TURN:
            start()
            ENDS_IN_TURN[names, is_new] = end([(name, succeeds(name)) for name in names])
        return ENDS_IN_TURN[names, is_new]

    def interleaved(gap):
        """None if the first command does not take the lock so often."""
        start()
        gaps, of_second = count(), []

        def after_the_second(*arguments):
            if next(gaps) == gap:
                of_second.append((second, succeeds(second)))
            return acquire_lock(*arguments)

        with monkeypatch.context() as patched:
            patched.setattr(store, "acquire_lock", after_the_second)
            of_first = succeeds(first)
        return end([(first, of_first), *of_second]) if of_second else None

    for gap in count() if IS_SOAK else [SOME_PAIRS[first, second, is_new]]:
        if not (found := interleaved(gap)):
            assert IS_SOAK
            assert gap > 0
            break
        differences = []
        for names in ((second, first), (first, second)):
            facts, tables = in_turn(*names)
            differences.append(differing(found[1], tables) + ([] if found[0] == facts else [found[0], facts]))
            if not differences[-1]:
                break
        assert not differences[-1], f"before lock {gap}: {differences}"
