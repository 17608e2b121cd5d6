import gc
import json
import os
import shutil
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

from jobs.cli import main
from jobs.demo import STATIONS, station_file
from jobs.ingest.loading import Ingest
from jobs.ingest.planning import plan_load
from jobs.parallel import pool
from jobs.parallel.process import tune_for_many_arrays
from jobs.readers import reading
from jobs.readers.files.source import unpack
from jobs.readers.parse.layout import Options
from jobs.refresh import refresh
from tests.support import troubled_sites
from tests.support.providers import SECRETS, StandIn
from tests.support.queries import Queries, Snapshot
from warehouse.db import store
from warehouse.folder import Folder
from warehouse.settings import Settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# Tests already run in parallel.
threadpool_limits(1)
pool.cores = lambda: 1
# The many processes that tests start would otherwise each compile the project.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
tune_for_many_arrays()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "samples" in item.fixturenames or item.nodeid.startswith("tests/system/"):
            item.add_marker(pytest.mark.second_tier)


def pytest_collection_finish():
    gc.freeze()  # or every full collection walks all that was imported


def built_once(tmp_path_factory, name, build):
    """A warehouse for all of a run's processes, which none may change."""
    base = tmp_path_factory.getbasetemp()
    shared = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / name
    with FileLock(f"{shared}.lock"):
        if not (shared / "built").exists():
            shutil.rmtree(shared, ignore_errors=True)
            build(shared / "warehouse")
            (shared / "built").touch()
    return shared / "warehouse"


@dataclass
class Outcome:
    code: int
    out: str
    err: str


@dataclass
class Tilthouse(Queries):
    """The command line, on a warehouse of the test's own."""

    folder: Path
    capsys: pytest.CaptureFixture
    topics: tuple | None = None
    """From the mark `topics`: the only ones that the test's settings ask for."""
    readers: dict = field(default_factory=dict)
    """A connection to each snapshot that was read, as making one takes longer than most queries."""

    def __call__(self, *arguments, code=0):
        if self.topics is not None and not (self.folder / "tilthouse.toml").exists():
            self.set("")
        with pytest.raises(SystemExit) as exit_:
            main(["-w", str(self.folder), *map(str, arguments)])
        outcome = Outcome(int(exit_.value.code or 0), *self.capsys.readouterr())
        assert outcome.code == code, outcome.err
        assert "unexpectedly" not in outcome.err
        assert "Traceback" not in outcome.err or "--debug" in arguments
        return outcome

    def on_a_copy_of(self, folder):
        shutil.copytree(folder, self.folder, symlinks=True)
        self.capsys.readouterr()
        return self

    def set(self, text):
        """Write the settings."""
        self.folder.mkdir(exist_ok=True)
        if self.topics is not None:
            text += f"\n[compute]\ntopics = {json.dumps(self.topics)}\n"
        (self.folder / "tilthouse.toml").write_text(text, encoding="utf-8")

    def rows(self, sql, *parameters):
        if (snapshot := self._snapshot()) not in self.readers:
            self.close()
            self.readers[snapshot] = Snapshot(self.folder)
        return self.readers[snapshot].rows(sql, *parameters)

    def _snapshot(self):
        path = (self.folder / "warehouse.duckdb").resolve()
        return path, path.exists() and path.stat().st_mtime_ns

    def close(self):
        while self.readers:
            self.readers.popitem()[1].close()

    def json(self, sql):
        return json.loads(self("query", sql, "--format", "json").out)

    def load(self, frame, *flags, name="table.csv", code=0):
        """Ingest a pandas frame as a CSV file."""
        frame.to_csv(self.folder.parent / name, index=False)
        return self("ingest", self.folder.parent / name, *flags, code=code)


@pytest.fixture(scope="session")
def empty_store(tmp_path_factory):
    with store.open_store(folder := Folder(tmp_path_factory.mktemp("empty"))):
        return folder.store


@pytest.fixture
def tilthouse(tmp_path, capsys, monkeypatch, empty_store, request):
    connect, held = store._connect, {}

    def from_a_copy(folder):
        """Making the tables anew for each test would take a fifth of the suite's time."""
        if not folder.store.exists():
            shutil.copy(empty_store, folder.store)
        # Tests of the store itself need it closed between commands; the others need not start DuckDB each time.
        if request.node.get_closest_marker("one_writer") and folder.store not in held:
            held[folder.store] = connect(folder)
        return connect(folder)

    monkeypatch.setattr(store, "_connect", from_a_copy)
    topics = request.node.get_closest_marker("topics")
    yield (command_line := Tilthouse(tmp_path / "warehouse", capsys, topics and topics.args))
    for connection in (command_line, *held.values()):
        connection.close()


@pytest.fixture(scope="session")
def stations_folder(tmp_path_factory):
    def build(folder):
        with Ingest(Folder(folder)) as ingest:
            for site in STATIONS:
                ingest.load([station_file(site)], Options(site=site))
            refresh(ingest.store, ingest.settings)

    return built_once(tmp_path_factory, "stations", build)


@pytest.fixture(scope="session")
def demo_folder(tmp_path_factory):
    def build(folder):
        with pytest.raises(SystemExit, match="0"):
            main(["demo", "-w", str(folder)])

    return built_once(tmp_path_factory, "demo", build)


@pytest.fixture
def provider(monkeypatch):
    """A server on loopback that stands in for every provider."""
    for name, secret in SECRETS.items():
        monkeypatch.setenv(name, secret)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with StandIn() as server:
        yield server


@pytest.fixture
def stations(stations_folder, tilthouse):
    """The command line, on a warehouse of the three station years."""
    return tilthouse.on_a_copy_of(stations_folder)


@pytest.fixture
def demo(demo_folder, tilthouse):
    """The command line, on the demo's warehouse."""
    return tilthouse.on_a_copy_of(demo_folder)


@pytest.fixture
def troubled(tilthouse, tmp_path_factory):
    """The command line, on a warehouse with many kinds of verdict and warning."""
    return tilthouse.on_a_copy_of(built_once(tmp_path_factory, "troubled", troubled_sites.build))


@pytest.fixture(scope="session")
def station_tables(stations_folder):
    """SQL on the warehouse of the three station years, for tests that run no command."""
    with closing(Snapshot(stations_folder)) as snapshot:
        yield snapshot


@pytest.fixture(scope="session")
def demo_tables(demo_folder):
    """The same on the demo's warehouse."""
    with closing(Snapshot(demo_folder)) as snapshot:
        yield snapshot


@pytest.fixture(scope="session")
def samples():
    if not os.environ.get("TILTHOUSE_SAMPLES"):
        pytest.skip("TILTHOUSE_SAMPLES does not name the folder of real provider files")
    return Path(os.environ["TILTHOUSE_SAMPLES"])


@pytest.fixture
def read(tmp_path):
    """What a file, given by its content or its path, is understood to hold."""

    def read(content, name="file.csv", at=None, **options):
        path = content if isinstance(content, Path) else tmp_path / name
        if not isinstance(content, Path):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        if at:
            options |= {"latitude_deg": at[0], "longitude_deg": at[1]}
        return plan_load(reading.read(unpack(path)[0], flags := Options(**options)), flags, Settings(), None)

    return read


@pytest.fixture
def rows(read):
    """The rows of a file that holds one series."""

    def rows(*arguments, **options):
        (planned,) = read(*arguments, **options).planned
        return planned.series.rows

    return rows
