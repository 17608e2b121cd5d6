"""Keeping our package `jobs` and a user's own jobs.py apart."""

import pkgutil
import sys
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path


def find_own_jobs() -> None:
    """Where `import jobs` would give another module, import our subpackages now, and leave the name to that module.

    Python looks for `jobs.cli.site` in `jobs.cli` alone, once that has been imported.
    """
    ours, theirs = PathFinder.find_spec("jobs", [str(Path(__file__).parents[1])]), sys.modules.get("jobs")
    first = PathFinder.find_spec("jobs") if theirs is None else theirs.__spec__
    assert ours is not None
    if first and first.origin and ours.origin and Path(first.origin).samefile(ours.origin):
        return
    sys.modules["jobs"] = module_from_spec(ours)
    try:
        for module in pkgutil.iter_modules(ours.submodule_search_locations):
            import_module(f"jobs.{module.name}")
    finally:
        del sys.modules["jobs"]
        if theirs is not None:
            sys.modules["jobs"] = theirs
