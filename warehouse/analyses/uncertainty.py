"""How light, PV yield and treatment capacity vary from year to year."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from tiltcore import exceedance
from tiltcore.exceedance import MIN_YEARS
from warehouse.analyses.bands import BANDS
from warehouse.analyses.base import Analysis, Inputs, Result
from warehouse.frames import floats
from warehouse.series import Dataset

_UNLIKE_THE_RECORD = 0.03
_OF_LIGHT = {
    "best_tilt": ("tilt_deg", "deg"),
    "irradiation": ("long_term_plane_wh_m2_day", "wh_m2_day"),
    "horizontal": ("horizontal_wh_m2_day", "wh_m2_day"),
}


class _Quantity(NamedTuple):
    band: str
    quantity: str
    name: str | None
    unit: str
    indicative_reason: str | None
    years: pl.DataFrame
    column: str


def run(inputs: Inputs) -> Iterator[Result]:
    for dataset in inputs.datasets:
        checks = inputs.frames["internal.month_checks", dataset.dataset]
        shifted = set(checks.filter("has_level_shift")["year"])
        doubts = {band: _doubt(band, shifted, dataset, inputs) for band in BANDS}
        rows = [_row(quantity, doubts[quantity.band], dataset) for quantity in _quantities(dataset, inputs)]
        yield Result("uncertainty", dataset.dataset, pl.DataFrame(rows, infer_schema_length=None).fill_nan(None))


def _quantities(dataset: Dataset, inputs: Inputs) -> Iterator[_Quantity]:
    def rows(table: str, **wanted: object) -> pl.DataFrame:
        return inputs.frames[table, dataset.dataset].filter(True, **wanted)

    for band, doubt in rows("result_inputs").select("band", "indicative_reason").iter_rows():
        years = rows("yearly_optimum", band=band, facing="equator")
        for quantity, (column, unit) in _OF_LIGHT.items():
            yield _Quantity(band, quantity, None, unit, doubt, years, column)
    for system, doubt in rows("pv_yield", period="year").select("system", "indicative_reason").iter_rows():
        years = rows("yearly_pv_yield", system=system)
        yield _Quantity("broadband", "pv_yield", system, "kwh", doubt, years, "energy_kwh")
    for plant, doubt in rows("treatment_design", is_recommended=True).select("plant", "indicative_reason").iter_rows():
        years = rows("yearly_treatment", plant=plant)
        yield _Quantity("uv", "treatment_capacity", plant, "m3", doubt, years, "capacity_m3")


def _row(quantity: _Quantity, of_the_years: str | None, dataset: Dataset) -> dict[str, Any]:
    years = sorted(quantity.years["year"])
    spread = exceedance.spread(floats(quantity.years, quantity.column))
    if quantity.quantity == "best_tilt":
        spread = spread._replace(p90=np.nan, p90_cautious=np.nan)
    doubt = of_the_years or quantity.indicative_reason
    return {
        **{name: getattr(quantity, name) for name in ("band", "quantity", "name", "unit")},
        "year_count": len(years),
        "first_year": min(years, default=None),
        "last_year": max(years, default=None),
        **spread._asdict(),
        "is_indicative": doubt is not None,
        "indicative_reason": doubt,
        "missing_reason": _missing_reason(len(years), dataset),
    }


def _doubt(band: str, shifted: set[int], dataset: Dataset, inputs: Inputs) -> str | None:
    """Why the complete years may not stand for the site's weather, if they may not."""
    years, whole = (
        inputs.frames[table, dataset.dataset].filter(band=band, facing="equator")
        for table in ("yearly_optimum", "optimum_orientation")
    )
    if years.height < MIN_YEARS:
        return None
    if within := sorted(year for year in shifted if min(years["year"]) < year <= max(years["year"])):
        return f"a sensor may have changed in {', '.join(map(str, within))}; see data_quality"
    model = inputs.frames["result_inputs", dataset.dataset].filter(band=band)["default_sky_model"][0]
    usual = whole.filter(sky_model=model, period="year")["irradiation_wh_m2_day"][0]
    if abs(change := floats(years, "long_term_plane_wh_m2_day").mean() / usual - 1) > _UNLIKE_THE_RECORD:
        how = f"{100 * abs(change):.0f} % {'brighter' if change > 0 else 'duller'}"
        return f"the complete years are {how} than the whole record; see data_quality"
    return None


def _missing_reason(count: int, dataset: Dataset) -> str | None:
    if dataset.is_typical_year:
        return f"a typical year does not show how years differ; it takes {MIN_YEARS} complete real ones"
    return f"it takes {MIN_YEARS} complete years, and the record has {count or 'none'}" if count < MIN_YEARS else None


ANALYSIS = Analysis(
    "uncertainty",
    version=1,
    fills=("uncertainty",),
    run=run,
    reads=dict.fromkeys(
        (
            *("result_inputs", "internal.month_checks", "optimum_orientation", "pv_yield", "treatment_design"),
            *("yearly_optimum", "yearly_pv_yield", "yearly_treatment"),
        ),
        (),
    ),
    needs=("years", "pv", "treatment"),
)
