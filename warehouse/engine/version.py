"""What two installations must share to give the same results."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

import tiltcore
from warehouse.db.sqlfiles import SQL_ROOT

_WAREHOUSE = Path(__file__).parents[1]
_COMPUTING_FILES = (
    (Path(tiltcore.__file__).parent, "*.py"),
    (_WAREHOUSE, "*.py"),
    (_WAREHOUSE, "*.csv"),
    (_WAREHOUSE, "*.toml"),
    (SQL_ROOT, "*.sql"),
)


@cache
def computing_version() -> str:
    """With a hash of the code that computes, as two builds can bear one number."""
    return f"Tilthouse {version('tilthouse')} ({code_digest()[:8]}) with pvlib {version('pvlib')}"


@cache
def code_digest() -> str:
    """A hash of the code that computes."""
    digest = hashlib.sha256()
    for folder, pattern in _COMPUTING_FILES:
        for path in sorted(folder.rglob(pattern), key=Path.as_posix):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
