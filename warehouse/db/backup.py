"""Backups of the published snapshot, the settings and their files, the models and what was fetched for atlases."""

import glob
import logging
import os
import shutil
import zipfile
from pathlib import Path

from warehouse.db.runs import utc_now
from warehouse.errors import TilthouseError
from warehouse.folder import ATLAS_REPLIES, PUBLISHED_NAME, Folder, from_home, shortened
from warehouse.settings import profile_files

log = logging.getLogger("tilthouse")

PROFILE_FILES = "profiles"
"""The backup's folder for the files of tariffs and loads, in which each has its path from the warehouse's folder."""
_PREFIX = "tilthouse-"


def back_up(folder: Folder, destination: Path, job: str | None = None) -> Path:
    """A zip of the snapshot and those files. A snapshot never changes, so this needs no lock.

    A destination that does not end in .zip is a folder, and the file is named by the job, if any, and the time.
    """
    if destination.suffix.lower() != ".zip":
        destination /= f"{_prefix(job)}{utc_now():%Y%m%d-%H%M%S-%f}"[:-3] + ".zip"
    if destination.exists():
        raise TilthouseError(f"{destination} exists already. Give another name, or a folder.")
    destination.parent.mkdir(parents=True, exist_ok=True)
    partial = destination.with_name(f".{shortened(destination.name, spare_bytes=9)}.partial")
    profiles = {name: _within(folder, folder.root / from_home(name)) for name in profile_files(folder)}
    try:
        with partial.open("wb") as file:
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
                with (
                    folder.published.open("rb") as snapshot,
                    archive.open(PUBLISHED_NAME, "w", force_zip64=True) as copy,
                ):
                    shutil.copyfileobj(snapshot, copy)
                models, replies = folder.model_files(), sorted(folder.atlases.glob(ATLAS_REPLIES))
                for path in (*folder.settings_files(), *filter(_can_be_packed, models), *replies):
                    archive.write(path, path.relative_to(folder.root).as_posix())
                for path in sorted(set(filter(None, profiles.values()))):
                    if folder.root / path not in models:
                        archive.write(folder.root / path, f"{PROFILE_FILES}/{path.as_posix()}")
            os.fsync(file.fileno())
        partial.replace(destination)
    finally:
        partial.unlink(missing_ok=True)
    if left_out := [name for name, path in profiles.items() if path is None]:
        log.warning(
            "The backup holds the files of tariffs and loads only if they are among yours in %s. Keep a copy of %s.",
            folder.root,
            ", ".join(left_out),
        )
    return destination


def is_users_place(folder: Folder, path: Path) -> bool:
    """Whether a path from the warehouse's folder stays in it, and is neither hidden nor one of its own parts."""
    if path.anchor or not path.parts or any(part.startswith(".") for part in path.parts):
        return False
    return path.parts[0] == folder.models.name or not folder.keeps(folder.root / path)


def _within(folder: Folder, file: Path) -> Path | None:
    """A file's path from the warehouse's folder; None if a restore could not put it back."""
    root, file = (Path(os.path.normpath(path.absolute())) for path in (folder.root, file))
    if _can_be_packed(file) and file.is_relative_to(root) and is_users_place(folder, file.relative_to(root)):
        return file.relative_to(root)
    return None


def _can_be_packed(path: Path) -> bool:
    """Not a broken link, nor a name that is not UTF-8. `status` shows either as a model that failed."""
    return path.is_file() and path.name.isprintable()


def _prefix(job: str | None) -> str:
    return f"{_PREFIX}{shortened(job, spare_bytes=43)}-" if job else _PREFIX


def prune_backups(directory: Path, job: str, kept: int) -> None:
    """Only the job's own."""
    own = f"{glob.escape(_prefix(job))}{'[0-9]' * 8}-{'[0-9]' * 6}-*.zip"
    for path in (*sorted(directory.glob(own))[:-kept], *directory.glob(f".{own}.partial")):
        path.unlink(missing_ok=True)
