"""Where things lie in a warehouse's folder."""

import hashlib
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from warehouse.errors import TilthouseError

ATLAS_REPLIES = "*/power/*.json"
"""The files in every `Folder.atlas_replies`."""
PUBLISHED_NAME = "warehouse.duckdb"
_MAX_NAME_BYTES = 255
# The last two cannot be read, and are listed so that they get an error which says so.
_MODEL_SUFFIXES = (".sql", ".csv", ".tsv", ".xlsx", ".xls", ".ods")


def from_home(path: str | os.PathLike[str]) -> Path:
    """With ~ as the home folder. A name such as ~$book.xlsx, which `Path.expanduser` fails on, stays as it is."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


def shortened(name: str, spare_bytes: int = 0, most_bytes: int = _MAX_NAME_BYTES) -> str:
    """`name` as part of a file's name, with room for so many more bytes. An id of 64 characters can take 256."""
    whole, room = os.fsencode(name), most_bytes - spare_bytes
    if len(whole) <= room:
        return name
    ending = f"-{hashlib.sha256(whole).hexdigest()[:12]}"
    return whole[: room - len(ending)].decode(errors="ignore") + ending


@dataclass(unsafe_hash=True)
class Folder:
    """The paths under `root`, whether or not they exist yet."""

    root: Path

    def __post_init__(self) -> None:
        self.settings = self.root / "tilthouse.toml"
        self.parameters = self.root / "parameters"
        self.models = self.root / "models"
        self.published = self.root / PUBLISHED_NAME
        self.reports = self.root / "reports"
        self.backups = self.root / "backups"
        self.kept = self.root / "kept"
        self.log = self.root / "logs" / "tilthouse.log"

        self.private = self.root / ".store"
        self.store = self.private / "store.duckdb"
        self.store_log = self.private / "store.duckdb.wal"  # DuckDB's write-ahead log
        self.lock = self.private / "writer.lock"
        self.snapshots = self.private / "snapshots"
        self.replaced = self.private / "replaced"  # the stores that restores have set aside
        self.spares = self.private / "spares"
        self.atlases = self.private / "atlases"
        self.model_rows = self.private / "model.arrows"
        self.published_revision = self.private / "published"
        self.pending_marker = self.private / "publish-pending"
        self.status_file = self.private / "news.json"
        self.up_to_date_note = self.private / "up-to-date"

    @classmethod
    def locate(cls, directory: str | os.PathLike[str] | None = None) -> Self:
        """The given folder, else $TILTHOUSE_DIR, else ./tilthouse-data."""
        root = from_home(directory or os.environ.get("TILTHOUSE_DIR") or "tilthouse-data")
        # DuckDB would take the start of md:x for a protocol, and that of ~x for the home folder.
        folder = cls(root.absolute() if re.match(r"~|\w+:", str(root)) else root)
        folder.check_path(is_for_writing=not folder.exists())
        return folder

    def check_path(self, is_for_writing: bool) -> None:
        """Refuse a folder that DuckDB cannot work in. It takes ? for the start of a query, and \\ for a separator."""
        real = self.root.resolve()
        for part in real.relative_to(real.anchor).parts:
            if found := re.search(r"[?\\\ud800-\udfff]" if is_for_writing else r"[\\\ud800-\udfff]", part):
                cause = f"has a {found[0]} in its name" if found[0].isascii() else "has a name that is not UTF-8"
                raise TilthouseError(
                    f"DuckDB cannot keep a warehouse in {real}, because the folder '{part}' {cause}. "
                    "Rename that folder, or choose another with -w."
                )

    def keeps(self, path: Path) -> bool:
        """Whether a path under `root` is one of the warehouse's own parts, and so none of the user's data."""
        folders = (self.private, self.parameters, self.models, self.kept, self.log.parent, self.backups, self.reports)
        if path.parent == self.root and (path.name.startswith(self.settings.name) or ".duckdb" in path.name):
            return True
        return any(map(path.is_relative_to, folders))

    def job_lock(self, job: str) -> Path:
        return self.private / "jobs" / f"{shortened(job, spare_bytes=5)}.lock"

    def rate_limit(self, feed: str) -> Path:
        """The file that counts a feed's recent requests."""
        return self.private / "jobs" / f"{shortened(feed, spare_bytes=len('.json.partial'))}.json"

    def atlas_lock(self, atlas: str) -> Path:
        return self.job_lock(f"atlas {atlas.casefold()}")

    def atlas_files(self, atlas: str) -> Path:
        """The folder of what was fetched for an atlas, and of its blocks."""
        return self.atlases / shortened(atlas)

    def atlas_replies(self, atlas: str) -> Path:
        """The folder of what NASA POWER sent for it."""
        return self.atlas_files(atlas) / "power"

    def atlas_blocks(self, atlas: str) -> Path:
        """It exists from a build's first block until the atlas is stored."""
        return self.atlas_files(atlas) / "blocks"

    def unfinished_atlases(self) -> list[str]:
        return sorted(blocks.parent.name for blocks in self.atlases.glob("*/blocks"))

    def snapshot(self, revision: int) -> Path:
        """A new folder each time, with one file name: DuckDB caches databases by path, and names them by file."""
        return self.snapshots / f"{revision:08d}" / PUBLISHED_NAME

    def model_files(self) -> list[Path]:
        """Without hidden files, and the lock files of editors and spreadsheets."""
        if not self.models.is_dir():
            return []
        named = (path for path in self.models.iterdir() if path.suffix.lower() in _MODEL_SUFFIXES)
        return sorted(path for path in named if not path.name.startswith((".", "~$")) and not path.is_dir())

    def parameter_files(self) -> list[Path]:
        return sorted(self.parameters.glob("[!.]*.toml"))

    def settings_files(self) -> list[Path]:
        """Those of tilthouse.toml and the parameter sets that exist."""
        if self.settings.exists():
            return [self.settings, *self.parameter_files()]
        return self.parameter_files()

    def exists(self) -> bool:
        """Whether it holds a warehouse, published or not."""
        return any(map(os.path.exists, (self.store, self.published)))
