"""A restore happens wholly or not at all, and can be taken back."""

import errno
import io
import itertools
import os
import shutil
import zipfile
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

import duckdb
import pytest

from warehouse.db import schema
from warehouse.db.backup import back_up
from warehouse.db.restore import put_back, restore
from warehouse.db.runs import utc_now
from warehouse.db.sqlfiles import value
from warehouse.db.store import open_store, writer_lock
from warehouse.errors import TilthouseError
from warehouse.folder import Folder

MINE = {"tilthouse.toml": "# mine"}
BEFORE = ("mine", "mine", MINE)
AFTER = ("saved", "saved", MINE | {"tilthouse.toml.from-backup": "# saved", "parameters/dye.toml": "# dye"})


def mark(folder, text):
    with open_store(folder) as store, store.change():
        store.connection.execute("create or replace table mark as select ? as text", [text])


def published(folder, sql):
    with duckdb.connect(folder.published.resolve(), read_only=True) as connection:
        return value(connection, sql)


def users_files(folder):
    paths = [*folder.root.glob("*toml*"), *folder.parameters.glob("*")]
    return {path.relative_to(folder.root).as_posix(): path.read_text() for path in paths}


def state(folder):
    """The store, the published file and the user's files, once the next writer has run."""
    with open_store(folder) as store:
        stored = value(store.connection, "from mark")
    assert not (folder.private / "restoring").exists()
    return stored, published(folder, "from mark"), users_files(folder)


def copy_of(folder, root):
    return Folder(shutil.copytree(folder.root, root, symlinks=True))


def take_back(folder, aside):
    with writer_lock(folder):
        return put_back(folder, aside.name)


@pytest.fixture(scope="module")
def original(tmp_path_factory, empty_store):
    folder = Folder(tmp_path_factory.mktemp("restore") / "warehouse")
    folder.private.mkdir(parents=True)
    shutil.copy(empty_store, folder.store)
    mark(folder, "saved")
    folder.settings.write_text("# saved")
    folder.parameters.mkdir()
    (folder.parameters / "dye.toml").write_text("# dye")
    back_up(folder, folder.root.parent / "saved.zip")
    shutil.rmtree(folder.parameters)
    folder.settings.write_text("# mine")
    mark(folder, "mine")
    return folder


@pytest.fixture
def backup(original):
    return original.root.parent / "saved.zip"


@pytest.fixture
def folder(original, tmp_path):
    return copy_of(original, tmp_path / "warehouse")


@contextmanager
def before_each_write(act):
    """Call `act` before each step that makes, fills, moves or deletes a file."""
    is_acting = False

    def watched(name, function):
        def call(*arguments, **options):
            nonlocal is_acting
            is_reading = name == "open" and "w" not in (arguments[1:] or [options.get("mode", "r")])[0]
            is_needless = name in ("mkdir", "unlink") and os.path.lexists(arguments[0]) == (name == "mkdir")
            if not (is_acting or is_reading or is_needless):
                is_acting = True
                try:
                    act()
                finally:
                    is_acting = False
            return function(*arguments, **options)

        return call

    with pytest.MonkeyPatch.context() as patch:
        for owner, names in ((os, "replace mkdir fsync symlink unlink"), (io, "open"), (shutil, "copyfile")):
            for name in names.split():
                patch.setattr(owner, name, watched(name, getattr(owner, name)))
        yield


def disk_full(*_):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


@pytest.mark.second_tier
def test_on_a_disk_that_fills_at_any_step_a_restore_fails_and_changes_nothing_or_succeeds(original, backup, tmp_path):
    outcomes = []
    for room in itertools.count():
        folder, steps = copy_of(original, tmp_path / str(room)), itertools.count()
        failure = None
        try:
            with before_each_write(lambda steps=steps, room=room: next(steps) >= room and disk_full()):
                restore(folder, backup)
        except TilthouseError as error:
            failure = str(error)
        assert failure is None or failure.startswith("Nothing was changed. The disk is full.")
        outcomes.append(state(folder))
        assert outcomes[-1] == (BEFORE if failure else AFTER), room
        shutil.rmtree(folder.root)
        if next(steps) <= room:
            break
    assert min(outcomes.count(BEFORE), outcomes.count(AFTER)) > 10


@pytest.mark.second_tier
@pytest.mark.parametrize("is_taken_back", [False, True])
def test_a_kill_at_any_step_leaves_all_as_before_or_all_as_after(folder, backup, tmp_path, is_taken_back):
    aside = restore(folder, backup) if is_taken_back else None
    killed = []
    with before_each_write(lambda: killed.append(copy_of(folder, tmp_path / str(len(killed))))):
        aside = take_back(folder, aside) if is_taken_back else restore(folder, backup)
    old, new = (AFTER, BEFORE) if is_taken_back else (BEFORE, AFTER)
    outcomes = [state(one) for one in killed]
    undone = outcomes.count(old)
    assert 0 < undone < len(killed)
    assert outcomes == [old] * undone + [new] * (len(killed) - undone)
    for one in killed[undone:]:
        assert (one.replaced / aside.name / "store.duckdb").read_bytes() == (aside / "store.duckdb").read_bytes()
    for one in killed:
        shutil.rmtree(one.root)


@pytest.mark.second_tier
def test_a_failed_upgrade_of_an_old_backup_changes_nothing(folder, monkeypatch):
    def fail(_):
        raise duckdb.IOException("Could not write file: No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(schema, "_describe", fail)
        with pytest.raises(TilthouseError, match=r"Nothing was changed\. The disk is full"):
            restore(folder, Path(__file__).parent / "released" / "format_3.zip")
    assert state(folder) == BEFORE


def test_what_the_caller_records_is_part_of_the_restore(folder, backup):
    def record(store, aside_name):
        store.connection.execute("update mark set text = ?", [aside_name])

    with pytest.raises(TilthouseError, match="Nothing was changed"):
        restore(folder, backup, disk_full)
    assert state(folder) == BEFORE
    aside = restore(folder, backup, record)
    assert published(folder, "from mark") == aside.name


def test_a_restore_is_taken_back_and_so_is_that_while_revisions_rise(folder, backup):
    revisions = [published(folder, "select revision from warehouse_info")]
    aside = restore(folder, backup)
    for expected in (BEFORE, AFTER):
        revisions.append(published(folder, "select revision from warehouse_info"))
        aside = take_back(folder, aside)
        assert state(folder) == expected
    assert revisions[0] < revisions[1] < revisions[2] < published(folder, "select revision from warehouse_info")


def test_taking_back_keeps_a_file_that_was_edited_since(folder, backup):
    aside = restore(folder, backup)
    (folder.parameters / "dye.toml").write_text("# edited")
    take_back(folder, aside)
    assert users_files(folder) == MINE | {"parameters/dye.toml": "# edited"}


def test_commits_that_a_killed_writer_left_in_the_log_come_back(folder, backup):
    with duckdb.connect(folder.store) as killed:
        killed.execute("pragma disable_checkpoint_on_shutdown; update mark set text = 'logged'")
    assert folder.store_log.exists()
    take_back(folder, restore(folder, backup))
    assert published(folder, "from mark") == "logged"


@pytest.mark.parametrize("harm", [Path.unlink, lambda path: path.write_bytes(b"garbled")], ids=["missing", "garbled"])
def test_without_a_sound_store_the_published_file_is_set_aside(folder, backup, harm):
    harm(folder.store)
    take_back(folder, restore(folder, backup))
    assert state(folder) == BEFORE


def test_a_set_aside_store_that_is_damaged_or_gone_is_refused(folder, backup):
    aside = restore(folder, backup)
    (aside / "store.duckdb").write_bytes(b"garbled")
    with pytest.raises(TilthouseError, match=r"is damaged.*Nothing was changed"):
        take_back(folder, aside)
    shutil.rmtree(aside)
    with pytest.raises(TilthouseError, match=r"is no longer in.*Nothing was changed"):
        take_back(folder, aside)
    assert state(folder) == AFTER


def test_replaced_stores_are_kept_by_age_and_not_by_number(folder, backup):
    old, recent = (folder.replaced / f"{utc_now() - timedelta(days):%Y%m%d-%H%M%S-%f}" for days in (91, 89))
    for path in (old, recent):
        path.mkdir(parents=True)
    first, *_ = (restore(folder, backup) for _ in range(3))
    assert (old.exists(), recent.exists()) == (False, True)
    take_back(folder, first)
    assert published(folder, "from mark") == "mine"


def test_a_backup_holds_the_files_of_tariffs_and_loads_that_lie_in_the_folder(folder, tmp_path, caplog):
    held = ["prices.csv", "bills/models/año 1.csv", "models/load.csv", "absolute.csv"]
    named = [*held[:3], (folder.root / held[3]).as_posix(), "./prices.csv", "../outside.csv"]
    for name in named:
        (folder.root / name).parent.mkdir(parents=True, exist_ok=True)
        (folder.root / name).write_text(Path(name).name, encoding="utf-8")
    tariffs = "".join(f'[tariffs.t{number}]\nfile = "{name}"\n' for number, name in enumerate(named))
    folder.settings.write_text(tariffs, encoding="utf-8")
    backup = back_up(folder, tmp_path / "tariffs.zip")
    assert caplog.messages[-1].endswith("Keep a copy of ../outside.csv.")

    restore(elsewhere := Folder(tmp_path / "far" / "away"), backup)
    found = {path: path.read_text(encoding="utf-8") for path in elsewhere.root.parent.rglob("*.csv")}
    assert found == {elsewhere.root / name: Path(name).name for name in held}

    (prices := elsewhere.root / "prices.csv").write_text("mine")
    aside = restore(elsewhere, backup)
    assert (prices.read_text(), prices.with_name("prices.csv.from-backup").read_text()) == ("mine", "prices.csv")
    take_back(elsewhere, aside)
    assert list(elsewhere.root.glob("prices*")) == [prices]


def test_a_restore_puts_a_tariffs_file_only_among_the_users_files(folder, backup, tmp_path):
    with zipfile.ZipFile(shutil.copy(backup, tmp_path / "odd.zip"), "a") as archive:
        for name in ("../stray.csv", ".store/stray.csv", f"{tmp_path}/stray.csv", "warehouse.duckdb", ""):
            archive.writestr(f"profiles/{name}", "text")
    restore(folder, tmp_path / "odd.zip")
    assert state(folder) == AFTER
    assert not list(tmp_path.rglob("stray.csv"))


def test_a_backup_with_a_damaged_settings_file_changes_nothing(folder, backup, tmp_path):
    with zipfile.ZipFile(shutil.copy(backup, tmp_path / "bad.zip"), "a") as archive:
        archive.writestr("parameters/last.toml", "# sound text")
    (tmp_path / "bad.zip").write_bytes((tmp_path / "bad.zip").read_bytes().replace(b"# sound text", b"# other text"))
    with pytest.raises(TilthouseError, match="is damaged"):
        restore(folder, tmp_path / "bad.zip")
    assert state(folder) == BEFORE
