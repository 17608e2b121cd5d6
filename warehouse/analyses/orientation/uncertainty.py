"""How light, PV yield and treatment capacity vary from year to year."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from tiltcore.stats import exceedance
from tiltcore.stats.exceedance import MIN_YEARS
from warehouse.analyses.resource import record as light_record
from warehouse.analyses.resource.record import Record, optima_of
from warehouse.catalog.series import BANDS, Dataset
from warehouse.engine.analysis import Analysis, Inputs, Result
from warehouse.engine.results import by_column
from warehouse.frames import rows_where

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
    years: list[dict[str, Any]]
    column: str


def run(inputs: Inputs) -> Iterator[Result]:
    for dataset in inputs.datasets:
        doubts = {band: _doubt(band, dataset, inputs) for band in BANDS}
        rows = (_row(quantity, doubts[quantity.band], dataset) for quantity in _quantities(dataset, inputs))
        yield Result("uncertainty", dataset.dataset, by_column(rows))


def _quantities(dataset: Dataset, inputs: Inputs) -> Iterator[_Quantity]:
    def rows(table: str, **wanted: object) -> list[dict[str, Any]]:
        return rows_where(inputs.frames[table, dataset.dataset], **wanted)

    for band in BANDS:
        for doubt in inputs.frames["result_inputs", dataset.dataset, band]["indicative_reason"]:
            years = rows("yearly_optimum", band=band, facing="equator")
            for quantity, (column, unit) in _OF_LIGHT.items():
                yield _Quantity(band, quantity, None, unit, doubt, years, column)
    for row in rows("pv_yield", period="year"):
        years = rows("yearly_pv_yield", system=row["system"])
        yield _Quantity("broadband", "pv_yield", row["system"], "kwh", row["indicative_reason"], years, "energy_kwh")
    for row in rows("treatment_design", is_recommended=True):
        years = rows("yearly_treatment", plant=row["plant"])
        yield _Quantity("uv", "treatment_capacity", row["plant"], "m3", row["indicative_reason"], years, "capacity_m3")


def _row(quantity: _Quantity, of_the_years: str | None, dataset: Dataset) -> dict[str, Any]:
    years = {row["year"]: row[quantity.column] for row in quantity.years}
    spread = exceedance.exceedance(np.array([years[year] for year in sorted(years)], float))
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


def _doubt(band: str, dataset: Dataset, inputs: Inputs) -> str | None:
    """Why the complete years may not stand for the site's weather, if they may not."""
    record = Record.of(dataset, band, inputs)
    rows = rows_where(inputs.frames["yearly_optimum", dataset.dataset], band=band, facing="equator")
    if record is None or len(rows) < MIN_YEARS:
        return None
    shifted = {
        row["year"] for row in rows_where(inputs.frames["internal.month_checks", dataset.dataset], has_level_shift=True)
    }
    if within := sorted(year for year in shifted if record.complete_years[0] < year <= record.complete_years[-1]):
        return f"a sensor may have changed in {', '.join(map(str, within))}; see data_quality"
    usual = optima_of(record, inputs)["year"]["irradiation_wh_m2_day"]
    if abs(change := np.mean([row["long_term_plane_wh_m2_day"] for row in rows]) / usual - 1) > _UNLIKE_THE_RECORD:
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
    outputs=("uncertainty",),
    run=run,
    reads=(
        *(*light_record.READS, "internal.month_checks", "optimum_orientation", "pv_yield", "treatment_design"),
        *("yearly_optimum", "yearly_pv_yield", "yearly_treatment"),
    ),
    depends_on=("years", "pv", "treatment"),
)
