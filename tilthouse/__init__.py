"""Tilthouse: the best tilt and azimuth for solar collectors.

`read` reads a weather file or frame, `optimize` finds its best plane, and `Warehouse` keeps results for many sites.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tilthouse._imports import find_own_jobs

find_own_jobs()

if TYPE_CHECKING:
    from jobs.feedback import DataWarning
    from jobs.interface.optimize import optimize
    from jobs.interface.optimum import Optimum
    from jobs.interface.outcomes import OutputResult, UpdateError, UpdateResult
    from jobs.interface.warehouse import Warehouse
    from jobs.interface.weather import Weather, read
    from warehouse.errors import TilthouseError

__all__ = [
    "DataWarning",
    "Optimum",
    "OutputResult",
    "TilthouseError",
    "UpdateError",
    "UpdateResult",
    "Warehouse",
    "Weather",
    "optimize",
    "read",
]

# Each is imported when it is first used: the scientific libraries take seconds, and a query needs none of them.
_MODULES = {
    "DataWarning": "jobs.feedback",
    "Optimum": "jobs.interface.optimum",
    "TilthouseError": "warehouse.errors",
    "Warehouse": "jobs.interface.warehouse",
    "optimize": "jobs.interface.optimize",
    **dict.fromkeys(("OutputResult", "UpdateError", "UpdateResult"), "jobs.interface.outcomes"),
    **dict.fromkeys(("Weather", "read"), "jobs.interface.weather"),
}

if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> Any:
        if name not in _MODULES:
            raise AttributeError(f"module 'tilthouse' has no attribute {name!r}")
        return getattr(import_module(_MODULES[name]), name)


def __dir__() -> list[str]:
    return __all__
