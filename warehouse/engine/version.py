"""What two installations must share to give the same results."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

import tiltcore


@cache
def computing_version() -> str:
    """With a hash of the code that computes, as two builds can bear one number."""
    digest = hashlib.sha256()
    for package in (Path(tiltcore.__file__).parent, Path(__file__).parents[1]):
        for path in sorted([*package.rglob("*.py"), *package.rglob("*.csv")], key=Path.as_posix):
            digest.update(path.read_text(encoding="utf-8").encode())  # as text, whatever its line ends
    return f"Tilthouse {version('tilthouse')} ({digest.hexdigest()[:8]}) with pvlib {version('pvlib')}"
