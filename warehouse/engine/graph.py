"""The analyses in order, by the tables that they read and fill."""

from collections.abc import Iterable
from graphlib import TopologicalSorter

from warehouse.engine.analysis import RESOURCE, Analysis, FleetAnalysis
from warehouse.settings import Settings


class AnalysisGraph:
    """`analyses` has each after its dependencies, with as few changes between Python and SQL as those allow."""

    def __init__(self, analyses: Iterable[Analysis], fleet: Iterable[FleetAnalysis] = ()) -> None:
        by_name = {one.name: one for one in sorted(analyses, key=lambda one: one.name)}
        self.dependencies = {
            name: [other for other in by_name.values() if one.reads_from(other)] for name, one in by_name.items()
        }
        names = {name: [other.name for other in others] for name, others in self.dependencies.items()}
        stages: dict[str, int] = {}
        for name in TopologicalSorter(names).static_order():
            earliest = max((stages[other] for other in names[name]), default=0)
            # Python has the even stages, and SQL the odd ones.
            stages[name] = earliest if earliest % 2 == by_name[name].is_sql else earliest + 1
        self.analyses = [by_name[name] for name in sorted(stages, key=stages.__getitem__)]
        self.fleet = sorted(fleet, key=lambda one: (not one.changes_series, one.reads_made_series, one.name))

    def with_dependencies(self, names: Iterable[str]) -> list[Analysis]:
        """Some analyses and all that they need, in order."""
        wanted = set(names)
        for analysis in reversed(self.analyses):
            if analysis.name in wanted:
                for other in self.dependencies[analysis.name]:
                    if analysis.reads_from(other) - set(analysis.optional_reads):
                        wanted.add(other.name)
        return [analysis for analysis in self.analyses if analysis.name in wanted]

    def enabled(self, settings: Settings) -> set[str]:
        """The names of the analyses that `compute.topics` asks for, directly or not."""
        topics = {RESOURCE, *settings.compute.topics}
        asked = [one.name for one in self.analyses if topics & set(one.topics)]
        asked += [one.name for one in self.fleet if topics & set(one.topics)]
        return {*asked, *(one.name for one in self.with_dependencies(asked))}
