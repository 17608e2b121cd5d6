"""Where things lie in a warehouse's folder."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Self

PUBLISHED_NAME = "warehouse.duckdb"


@dataclass(unsafe_hash=True)
class Folder:
    """The paths under `root`, whether or not they exist yet."""

    root: Path

    def __post_init__(self) -> None:
        self.settings = self.root / "tilthouse.toml"
        self.parameters = self.root / "parameters"
        self.published = self.root / PUBLISHED_NAME
        self.reports = self.root / "reports"
        self.backups = self.root / "backups"
        self.log = self.root / "logs" / "tilthouse.log"

        self.private = self.root / ".store"
        self.store = self.private / "store.duckdb"
        self.store_log = self.private / "store.duckdb.wal"  # DuckDB's write-ahead log
        self.lock = self.private / "writer.lock"
        self.snapshots = self.private / "snapshots"
        self.published_revision = self.private / "published"
        self.pending_marker = self.private / "publish-pending"
        self.status_file = self.private / "news.json"

    @classmethod
    def locate(cls, directory: str | os.PathLike[str] | None = None) -> Self:
        """The given folder, else $TILTHOUSE_DIR, else ./tilthouse-data."""
        return cls(Path(directory or os.environ.get("TILTHOUSE_DIR") or "tilthouse-data").expanduser())

    def job_lock(self, job: str) -> Path:
        return self.private / "jobs" / f"{job}.lock"

    def rate_limit(self, feed: str) -> Path:
        """The file that counts a feed's recent requests."""
        return self.private / "jobs" / f"{feed}.json"

    def parameter_files(self) -> list[Path]:
        return sorted(self.parameters.glob("[!.]*.toml"))

    def settings_files(self) -> list[Path]:
        """Those of tilthouse.toml and the parameter sets that exist."""
        if self.settings.exists():
            return [self.settings, *self.parameter_files()]
        return self.parameter_files()

    def exists(self) -> bool:
        """Whether it holds a warehouse, published or not."""
        return self.store.exists() or self.published.exists()
