"""Every analysis: those in the modules of this package's folders, and the SQL models in sql/materialized."""

import pkgutil
from dataclasses import replace
from importlib import import_module
from typing import Any

from warehouse import analyses
from warehouse.db.sqlfiles import SQL_ROOT
from warehouse.engine.analysis import Analysis, FleetAnalysis, sql_model
from warehouse.engine.graph import AnalysisGraph


def _declared(kind: type[Analysis | FleetAnalysis]) -> list[Any]:
    found = []
    for module in pkgutil.walk_packages(analyses.__path__, f"{analyses.__name__}."):
        if module.name != __name__:
            folder, names = module.name.split(".")[2], vars(import_module(module.name))
            found += [replace(one, topics=one.topics or (folder,)) for one in names.values() if isinstance(one, kind)]
    return found


def _graph() -> AnalysisGraph:
    functions = _declared(Analysis)
    feeders = [one for one in functions if one.is_feeder]
    models = [sql_model(path, feeders) for path in (SQL_ROOT / "materialized").glob("*/*.sql")]
    return AnalysisGraph([*(one for one in functions if not one.is_feeder), *models], _declared(FleetAnalysis))


GRAPH = _graph()
