"""How irradiation, PV yield and treatment capacity vary from year to year."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from tiltcore.stats import exceedance
from tiltcore.stats.exceedance import MIN_YEARS
from warehouse.analyses.orientation.optima import stored_optima
from warehouse.analyses.resource.series import SERIES_TABLES, series_of
from warehouse.catalog.series import BANDS, Dataset
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import by_column
from warehouse.language.stored import coded

_UNLIKE_THE_RECORD = 0.03
_OF_CHECKS = ("internal.month_checks", "sensor_checks")
_OF_PLANES = ("optimum_orientation", "yearly_optimum", "collector_optimum", "yearly_collector")
_OF_OTHER_TOPICS = ("pv_yield", "yearly_pv_yield", "treatment_design", "yearly_treatment")
_OF_IRRADIATION = {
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
        reasons = {band: _unrepresentative(band, dataset, inputs) for band in BANDS}
        rows = (_row(quantity, reasons[quantity.band], dataset) for quantity in _quantities(dataset, inputs))
        yield Result("uncertainty", dataset.dataset, by_column(rows))


def _quantities(dataset: Dataset, inputs: Inputs) -> Iterator[_Quantity]:
    def rows(table: str, **wanted: object) -> list[dict[str, Any]]:
        return inputs.records(table, dataset, **wanted)

    for band in BANDS:
        for reason in inputs.rows("result_inputs", dataset, band)["indicative_reason"]:
            years = rows("yearly_optimum", band=band, facing="equator")
            for quantity, (column, unit) in _OF_IRRADIATION.items():
                yield _Quantity(band, quantity, None, unit, reason, years, column)
            for name in (row["collector"] for row in rows("collector_optimum", band=band, period="year")):
                years = rows("yearly_collector", band=band, collector=name)
                yield _Quantity(
                    band, "collector_irradiation", name, "wh_m2_day", reason, years, "irradiation_wh_m2_day"
                )
    for row in rows("pv_yield", period="year"):
        years = rows("yearly_pv_yield", system=row["system"])
        yield _Quantity("broadband", "pv_yield", row["system"], "kwh", row["indicative_reason"], years, "energy_kwh")
    for row in rows("treatment_design", is_recommended=True):
        years = rows("yearly_treatment", plant=row["plant"])
        yield _Quantity("uv", "treatment_capacity", row["plant"], "m3", row["indicative_reason"], years, "capacity_m3")


def _row(quantity: _Quantity, of_the_years: str | None, dataset: Dataset) -> dict[str, Any]:
    years = {row["year"]: row[quantity.column] for row in quantity.years}
    in_order = np.array(sorted(years), int)
    yearly = np.array([years[year] for year in in_order], float)
    figures, trend = exceedance.exceedance(yearly), exceedance.trend(in_order, yearly)
    if quantity.quantity == "best_tilt":
        figures, trend = figures._replace(p90=np.nan, p90_cautious=np.nan), exceedance.NO_TREND
    reason = of_the_years or quantity.indicative_reason
    return {
        **{name: getattr(quantity, name) for name in ("band", "quantity", "name", "unit")},
        "year_count": len(years),
        "first_year": min(years, default=None),
        "last_year": max(years, default=None),
        **figures._asdict(),
        **trend._asdict(),
        "is_indicative": reason is not None,
        "indicative_reason": reason,
        "missing_reason": _missing_reason(len(years), dataset),
    }


def _unrepresentative(band: str, dataset: Dataset, inputs: Inputs) -> str | None:
    """Why the complete years may not stand for the site's weather, if they may not."""
    series = series_of(dataset, band, inputs)
    rows = inputs.records("yearly_optimum", dataset, band=band, facing="equator")
    if series is None or len(rows) < MIN_YEARS:
        return None
    shifted = {row["year"] for row in inputs.records("internal.month_checks", dataset, has_level_shift=True)}
    if within := sorted(year for year in shifted if series.complete_years[0] < year <= series.complete_years[-1]):
        years = ", ".join(map(str, within))
        return coded("sensor_changed", "a sensor may have changed in {years}; see data_quality", years=years)
    usual = stored_optima(dataset, band, inputs)["year"]["irradiation_wh_m2_day"]
    if abs(change := np.mean([row["long_term_plane_wh_m2_day"] for row in rows]) / usual - 1) > _UNLIKE_THE_RECORD:
        return _unlike_the_record(100 * change)
    # UV that is modelled from GHI drifts with it.
    checked = inputs.records("sensor_checks", dataset, band) or inputs.records("sensor_checks", dataset, "broadband")
    if drifted := {row["year"] for row in checked if row["has_drift"]} & set(series.complete_years.tolist()):
        return coded("sensor_drifted", "a sensor may have drifted from {year} on; see sensor_checks", year=min(drifted))
    return None


def _unlike_the_record(change_pct: float) -> str:
    if change_pct > 0:
        return coded(
            "years_brighter",
            "the complete years are {pct:.0f} % brighter than the whole record; see data_quality",
            pct=change_pct,
        )
    return coded(
        "years_duller",
        "the complete years are {pct:.0f} % duller than the whole record; see data_quality",
        pct=-change_pct,
    )


def _missing_reason(count: int, dataset: Dataset) -> str | None:
    if dataset.is_typical_year:
        return coded(
            "typical_year",
            "a typical year does not show how years differ; it takes {least} complete real ones",
            least=MIN_YEARS,
        )
    if count >= MIN_YEARS:
        return None
    if not count:
        return coded("too_few_years", "it takes {least} complete years, and the record has none", least=MIN_YEARS)
    return coded(
        "too_few_years", "it takes {least} complete years, and the record has {count}", least=MIN_YEARS, count=count
    )


ANALYSIS = Analysis(
    "uncertainty",
    version=4,
    outputs=("uncertainty",),
    run=run,
    reads=(*SERIES_TABLES, *_OF_CHECKS, *_OF_PLANES, *_OF_OTHER_TOPICS),
    optional_reads=_OF_OTHER_TOPICS,
    topics=("orientation", "water", "pv"),
)
