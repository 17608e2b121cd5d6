"""The best tilt of PV rows that are given none. Rows shade each other, so it is lower than a single plane's."""

from collections.abc import Iterator

from warehouse.analyses.orientation.collectors import best_plane
from warehouse.analyses.resource.series import SERIES_TABLES, each_series
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.settings.collectors import Collector


def run(inputs: Inputs) -> Iterator[Result]:
    systems = inputs.settings.systems.values()
    ratios = sorted({system.ground_coverage_ratio or 0 for system in systems if system.needs_tilt_of_rows})
    if not ratios:
        return
    fields = [Collector(azimuth_deg="equator", ground_coverage_ratio=ratio) for ratio in ratios]
    for dataset, _, series in each_series(inputs):
        if series.is_usable.all():
            tilts_deg = [best_plane(field, series)[0] for field in fields]
            yield Result(
                "internal.row_tilts", dataset.dataset, {"ground_coverage_ratio": ratios, "tilt_deg": tilts_deg}
            )


ANALYSIS = Analysis(
    "row tilts",
    version=1,
    outputs=("internal.row_tilts",),
    run=run,
    reads=SERIES_TABLES,
    bands=("broadband",),
    settings=("systems",),
)
