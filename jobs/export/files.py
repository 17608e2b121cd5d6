"""Replacing an export so that nobody sees half of it, and never replacing what is not one."""

import ctypes
import os
import shutil
import sys
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from warehouse.errors import TilthouseError
from warehouse.folder import shortened

_CURRENT_FOLDER, _EXCHANGE = -100, 2  # Linux's AT_FDCWD and RENAME_EXCHANGE


def not_ours(path: Path) -> TilthouseError:
    return TilthouseError(f"{path} exists and is not an export of Tilthouse, so it is left alone. Choose another name.")


@contextmanager
def _draft_for(path: Path) -> Iterator[Path]:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{shortened(path.name, spare_bytes=30)}.{os.getpid()}.partial")
    try:
        yield draft
    finally:
        if draft.is_dir():
            shutil.rmtree(draft)
        draft.unlink(missing_ok=True)


@contextmanager
def replacing_file(path: Path, is_ours: Callable[[Path], bool]) -> Iterator[Path]:
    """A draft to write, which then takes the place of `path`. An existing file must be empty or pass `is_ours`."""
    if path.is_dir() or (path.exists() and path.stat().st_size and not is_ours(path)):
        raise not_ours(path)
    path = path.resolve()
    with _draft_for(path) as draft:
        yield draft
        if path.exists():
            shutil.copymode(path, draft)
        try:
            draft.replace(path)
        except PermissionError:
            raise TilthouseError(f"{path} cannot be replaced. Close the program that has it open.") from None


@contextmanager
def replacing_folder(path: Path, earlier_files: Collection[str]) -> Iterator[Path]:
    """What the user has put beside the earlier export's files stays."""
    path = path.resolve()
    with _draft_for(path) as draft:
        draft.mkdir()
        yield draft
        if not path.exists():
            draft.rename(path)
            return
        own = [entry.name for entry in path.iterdir() if entry.name not in earlier_files]
        if clashes := [name for name in own if (draft / name).exists()]:
            raise not_ours(path / clashes[0])
        shutil.copymode(path, draft)
        if own or path == Path.cwd() or not _exchange(draft, path):
            _file_by_file(draft, path, earlier_files)


def _exchange(one: Path, other: Path) -> bool:
    """Swap two folders in one step, where the system can."""
    swap = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    return swap is not None and swap(_CURRENT_FOLDER, bytes(one), _CURRENT_FOLDER, bytes(other), _EXCHANGE) == 0


def _file_by_file(draft: Path, path: Path, earlier_files: Collection[str]) -> None:
    """Each file whole, and the manifest last."""
    new = sorted(draft.iterdir(), key=lambda file: file.suffix == ".json")
    for gone in (file for file in path.iterdir() if file.name in earlier_files and not (draft / file.name).exists()):
        gone.unlink()
    for file in new:
        file.replace(path / file.name)
