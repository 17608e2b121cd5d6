"""Which files a path, a folder or a pattern stands for.

What Tilthouse wrote is left out unless it is named: loading an old export would take back the corrections since.
"""

import glob
import os
import re
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pathlib import Path

from jobs.feedback import counted, log
from jobs.own_files import is_manifest, is_own_output
from jobs.readers.files.source import FileError
from jobs.readers.formats.table import is_header_file
from warehouse.folder import Folder, from_home

_NAME_IT = "To load such a file, give its own path."
# Windows and macOS leave these in folders, and hide them by an attribute that a copy or a share does not keep.
_SYSTEM_NAMES = {"desktop.ini", "thumbs.db", "ehthumbs.db", "$recycle.bin", "system volume information", "icon\r"}


def find_files(
    paths: Sequence[str | Path], folder: Folder, on_error: Callable[[object, Exception], None]
) -> list[Path]:
    """Each file once, in the order given. `on_error` is told of a path that stands for none."""
    named = {path for path in map(from_home, paths) if os.path.exists(path) and not path.is_dir()}  # noqa: PTH110
    # Nobody means to load a manifest, so these names are what a shell made of a pattern.
    if any(map(is_manifest, filter(Path.is_file, named))):
        named = set()
    files: list[Path] = []
    passed_over: dict[Path, str | Path] = {}
    for given in paths:
        path = from_home(given)
        if path in named:
            if path.is_file() and is_own_output(path):
                log.warning("Tilthouse wrote %s. Its values may be older than those in the warehouse.", path)
            files.append(path)
            continue
        top, matches = _matches(path)
        found = _files_among(matches)
        if not found:
            on_error(given, FileError("The folder holds no files." if matches else "There is no such file."))
        users = _of_the_user(found, top, folder)
        passed_over |= dict.fromkeys(sorted(set(found) - set(users) - named), given)
        files += users
    if files:
        _tell_of(list(passed_over), folder)
    else:
        for given in dict.fromkeys(passed_over.values()):
            on_error(given, FileError(f"It has only Tilthouse's own files, such as exports. {_NAME_IT}"))
    return [file for file in dict.fromkeys(files) if len(files) == 1 or not is_header_file(file)]


def files_in(directory: Path, folder: Folder) -> list[Path]:
    """All files at any depth, but for hidden ones, spreadsheets' lock files and warehouses' own. None is opened."""
    return _outside_warehouses(_visible_files(directory), directory, folder)


def files_of(path: Path, folder: Folder) -> list[Path]:
    """What `find_files` gives for one path, with no word of what is passed over or missing."""
    if os.path.isfile(path):  # noqa: PTH113
        return [path]
    top, matches = _matches(path)
    return _of_the_user(_files_among(matches), top, folder)


def _files_among(matches: list[Path]) -> list[Path]:
    return [file for match in matches for file in (_visible_files(match) if match.is_dir() else [match])]


def _of_the_user(files: list[Path], top: Path, folder: Folder) -> list[Path]:
    return [file for file in _outside_warehouses(files, top, folder) if not is_own_output(file)]


def _matches(path: Path) -> tuple[Path, list[Path]]:
    """Where the search starts, and what it finds. Windows shells leave patterns to the program."""
    if os.path.exists(path):  # noqa: PTH110 (Path.exists raises for a name that is too long, or a closed folder)
        return path, [path]
    top = next(parent for parent in path.parents if not re.search(r"[*?[]", str(parent)))
    matches = sorted(map(Path, glob.glob(str(path), recursive=True)))  # noqa: PTH207
    return top, [match for match in matches if match.name.lower() not in _SYSTEM_NAMES]


def _visible_files(directory: Path) -> list[Path]:
    return [
        file
        for file in sorted(directory.rglob("*"))
        if os.path.isfile(file)  # noqa: PTH113
        and not any(map(_is_hidden, file.relative_to(directory).parts))
    ]


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~$")) or name.lower() in _SYSTEM_NAMES


def _outside_warehouses(files: Iterable[Path], top: Path, folder: Folder) -> list[Path]:
    """Users keep files in the folder of their warehouse too. Another warehouse below `top` is left out whole."""
    own_root, top = folder.root.resolve(), top.resolve()

    @cache
    def warehouses_over(directory: Path) -> tuple[Path, list[Folder]]:
        real = directory.resolve()
        return real, [one for one in map(Folder, (real, *real.parents)) if one.root == own_root or one.exists()]

    def is_left_out(file: Path) -> bool:
        real, warehouses = warehouses_over(file.parent)
        return any(
            one.keeps(real / file.name) or (one.root != own_root and top in one.root.parents) for one in warehouses
        )

    return [file for file in files if not is_left_out(file)]


def _tell_of(passed_over: list[Path], folder: Folder) -> None:
    own = Folder(folder.root.resolve())
    if others := [file for file in passed_over if not own.keeps(file.parent.resolve() / file.name)]:
        count = counted(len(others), "file")
        log.info(
            "Passed over %s of exports, reports, backups or other warehouses, such as %s. %s",
            count,
            others[0],
            _NAME_IT,
        )
