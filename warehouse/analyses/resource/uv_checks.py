"""What quality control finds in supplied UV, by month."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from tiltcore import periods
from tiltcore.arrays import Floats, safe_divide, sum_by_group
from tiltcore.irradiance.disaggregation import mean_extraterrestrial
from tiltcore.location import Location
from tiltcore.periods import DAY_S, HOUR_S
from tiltcore.preparation.weighting import day_and_sun
from tiltcore.quality.checks import Checked
from warehouse.analyses.resource.uv_sensors import check_rows, check_steps, supplied_rows
from warehouse.analyses.resource.uv_supplied import by_year
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import Columns, where
from warehouse.frames import floats, nullable

_FLAGS = ("impossible", "stuck", "night_offset")


def run(inputs: Inputs) -> Iterator[Result]:
    for dataset in inputs.datasets:
        if (rows := supplied_rows(dataset, inputs)) is not None:
            for year, of_year in by_year(rows, dataset, inputs.location):
                yield Result("internal.uv_checks", dataset.dataset, _months(year, of_year, inputs.location))


def _months(year: int, rows: pl.DataFrame, location: Location) -> Columns:
    uv_w_m2, start_s, duration_s = (floats(rows, name) for name in ("uv", "start_s", "duration_s"))
    month = periods.calendar_month(periods.solar_day(start_s + duration_s / 2, location.longitude_deg))
    counts, covered = np.zeros((len(_FLAGS), 12)), np.zeros(12)
    for is_part, check in ((duration_s <= HOUR_S, _of_steps), (duration_s > HOUR_S, _of_longer_rows)):
        if is_part.any():
            checked, ghi_extra = check(uv_w_m2[is_part], start_s[is_part], duration_s[is_part], location)
            counts += [sum_by_group(month[is_part], checked.flags[flag], 12) for flag in _FLAGS]
            covered += sum_by_group(month[is_part], ghi_extra * duration_s[is_part] * ~np.isnan(checked.ghi), 12)

    edges_s = periods.first_day((year - 1970) * 12 + np.arange(13)) * float(DAY_S)
    edges_s -= periods.solar_offset_s(location.longitude_deg)
    possible = mean_extraterrestrial(edges_s[:-1], np.diff(edges_s), location) * np.diff(edges_s)
    columns = {
        "year": year,
        "month": np.arange(1, 13),
        # The sun's path is summed in other steps on each side, which can differ in the fourth digit.
        "uv_coverage_pct": nullable(100 * safe_divide(covered, possible, np.nan).clip(0, 1)).round(1),
        **{f"uv_{flag}_count": count for flag, count in zip(_FLAGS, counts, strict=True)},
        "uvb_implausible_count": sum_by_group(month, floats(rows, "is_uvb_rejected"), 12),
    }
    return where(np.bincount(month, minlength=12) > 0, columns)


def _of_steps(uv_w_m2: Floats, start_s: Floats, duration_s: Floats, location: Location) -> tuple[Checked, Floats]:
    day, sun = day_and_sun(start_s, duration_s, location)
    return check_steps(uv_w_m2, duration_s, sun, day), sun.ghi_extra


def _of_longer_rows(uv_w_m2: Floats, start_s: Floats, duration_s: Floats, location: Location) -> tuple[Checked, Floats]:
    ghi_extra = mean_extraterrestrial(start_s, duration_s, location)
    return check_rows(uv_w_m2, duration_s, ghi_extra), ghi_extra


ANALYSIS = Analysis(
    "uv checks", version=1, outputs=("internal.uv_checks",), run=run, reads=("radiation", "clock_corrections")
)
