"""Replacing the store and some of the user's files, wholly or not at all.

All that needs room is first written as a draft. One rename then commits it, and only renames remain, which the next
writer repeats after a kill. A draft that was never committed is deleted.
"""

import shutil
from collections.abc import Mapping
from pathlib import Path

from warehouse.db.publish import atomic_write
from warehouse.folder import Folder

FileContents = Mapping[Path, bytes | None]
"""By path within the warehouse's folder. None stands for no file."""


class Replacement:
    """For the holder of the writer's lock."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.draft = Folder(folder.private / "restoring")
        self.aside = self.draft.root / "aside"
        """It becomes a folder of `replaced`: the old store, and the user's files `before` and `after`."""
        self._commit_record = self.draft.root / "committed"

    @property
    def is_committed(self) -> bool:
        return self._commit_record.exists()

    def stage_files(self, files: FileContents) -> None:
        for name, content in files.items():
            path = self.folder.root / name
            _write(self.aside / "before" / name, content_of(path))
            _write(self.aside / "after" / name, content)
            _write(_staged(path), content)  # beside it: that folder may be read-only, or on another disk

    def commit(self, aside_name: str | None) -> None:
        """The name is None if there is no store to set aside."""
        self.aside.mkdir(exist_ok=True)
        self.folder.replaced.mkdir(exist_ok=True)
        atomic_write(self._commit_record, aside_name or "")

    def complete(self) -> None:
        """Move a committed draft into place, from wherever an earlier attempt ended. Publishing is left."""
        folder, aside_name = self.folder, self._commit_record.read_text()
        folder.pending_marker.touch()
        for name, (before, after) in changed_files(self.aside).items():
            path = folder.root / name
            is_untouched = content_of(path) == before  # the user may have edited it since a kill
            if is_untouched and after is None:
                path.unlink()
            elif is_untouched:
                _move(_staged(path), path)
            _staged(path).unlink(missing_ok=True)
        if self.draft.store.exists():
            if aside_name:
                _move(self.aside, folder.replaced / aside_name)
                for path in (folder.store, folder.store_log):
                    _move(path, folder.replaced / aside_name / path.name)
            folder.store_log.unlink(missing_ok=True)
            self.draft.store.replace(folder.store)
        _move(self.draft.status_file, folder.status_file)
        self._commit_record.unlink()

    def discard(self) -> None:
        """Delete what is left of the draft, unless it is committed and still to be moved."""
        if self.is_committed:
            return
        for name in changed_files(self.aside):
            _staged(self.folder.root / name).unlink(missing_ok=True)
        shutil.rmtree(self.draft.root, ignore_errors=True)

    def recover(self) -> None:
        """Complete or delete what an earlier writer left."""
        if self.is_committed:
            self.complete()
        self.discard()


def last_replacement(folder: Folder) -> Path | None:
    """It differs after each restore, and after each undoing of one."""
    return max(folder.replaced.glob("[0-9]*"), default=None)


def changed_files(aside: Path) -> dict[Path, tuple[bytes | None, bytes | None]]:
    """The user's files that a replacement changed, each with its content before and after."""
    before, after = aside / "before", aside / "after"
    names = {path.relative_to(side) for side in (before, after) for path in side.rglob("*") if path.is_file()}
    return {name: (content_of(before / name), content_of(after / name)) for name in sorted(names)}


def content_of(path: Path) -> bytes | None:
    return path.read_bytes() if path.exists() else None


def _staged(path: Path) -> Path:
    return path.with_name(f".{path.name}.restoring")


def _write(path: Path, content: bytes | None) -> None:
    if content is not None:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)


def _move(source: Path, target: Path) -> None:
    if source.exists():
        source.replace(target)
