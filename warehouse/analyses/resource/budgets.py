"""What makes a series' results uncertain, and by how much."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tiltcore.stats import ranges
from tiltcore.stats.ranges import Budget, Errors
from warehouse.analyses.resource.series import ESTIMATES_TABLE, estimate_of, provenance_of
from warehouse.catalog.series import Dataset
from warehouse.catalog.stand_ins import ASSUMED, FORMULA, NEARBY
from warehouse.engine.inputs import Inputs
from warehouse.frames import floats
from warehouse.settings.ranges import Ranges

READS = ("internal.months", "result_inputs", "internal.month_checks", "sensor_checks", ESTIMATES_TABLE)

# A typical year is chosen from ten or more, but its twelve months do not match their mean exactly.
_TYPICAL_YEAR_COUNT = 4
_NO_ERRORS = Errors(0, 0, 0, 0)


@dataclass(frozen=True)
class Evidence:
    """What one band of a dataset rests on.

    Attributes
    ----------
    kind, of_kind, of_gaps : The kind of input, with its standard uncertainties and those of the gaps.
    year_count : The years that its months are averaged over.
    of_level : The standard uncertainties of the level of its irradiance, by cause. [%]
    of_estimate, of_estimated_month_pct : What being estimated from elsewhere adds, and the same for one month's level.
    """

    band: str
    kind: str
    of_kind: Errors
    of_gaps: Errors
    year_count: float
    of_level: Budget
    sizes: Ranges
    of_estimate: Errors = _NO_ERRORS
    of_estimated_month_pct: float = 0

    def of_input(self, result: str) -> dict[str, float]:
        """The parts of the kind of input, of its gaps and of an estimate, for a field of `Errors`."""
        parts = {self.kind: self.of_kind, "coverage": self.of_gaps, "estimate": self.of_estimate}
        budget = {cause: getattr(errors, result) for cause, errors in parts.items()}
        return {cause: size for cause, size in budget.items() if size or cause != "estimate"}

    def in_one_month(self) -> Self:
        """For a result that a single month decides. An estimate is less sure of that than of the year."""
        if not self.of_estimated_month_pct:
            return self
        return replace(self, of_level={**self.of_level, "estimate": self.of_estimated_month_pct})

    def of_record(self, year_to_year: float) -> dict[str, float]:
        return {"record_length": year_to_year / math.sqrt(self.year_count)}

    def of_plane(self, tilt_deg: float) -> dict[str, float]:
        """The parts that hours with beam and diffuse would have too, however many years of them. [%]"""
        return {**self.of_level, "transposition": self.sizes.transposition_pct * math.sin(math.radians(tilt_deg))}

    def tilt_budget(self) -> Budget:
        budget = self.of_input("tilt_deg") | self.of_record(self.sizes.year_to_year_tilt_deg)
        budget["transposition"] = self.sizes.transposition_tilt_deg
        if self.band == "uv":
            budget["uv_model"] = self.sizes.uv_model_tilt_deg
        return budget

    def irradiation_budget(self, tilt_deg: float) -> Budget:
        return self.of_input("irradiation_pct") | self.of_record(self.sizes.year_to_year_pct) | self.of_plane(tilt_deg)

    def sure_share(self, tilt_deg: float) -> float:
        """The low end of the 90 % range of a month's irradiation, as a share of its central value."""
        return ranges.amount_range(1, self.in_one_month().irradiation_budget(tilt_deg)).low

    def sure_share_of_dull_days(self, drawn_share: float) -> float:
        """The same for a month's dull days, of the causes alone that complete hours would not have.

        `drawn_share`, 0 to 1, is the part of the month that no hour's or day's value covers.
        """
        budget = {"coverage": self.sizes.drawn_days_pct * math.sqrt(drawn_share)}
        # The split of GHI leaves the light on flat containers as it is.
        if self.kind != "ghi_only":
            budget[self.kind] = self.of_kind.irradiation_pct
        return ranges.amount_range(1, budget).low


def uv_evidence_of_cell(monthly_error_pct: float, sizes: Ranges) -> Evidence:
    """For an atlas's cell: what `evidence_of` gives a site that is estimated with the same error, from one year."""
    kind, of_kind = ranges.input_errors("monthly", is_from_sunshine=False, modelled_split_share=1)
    of_level = {**_of_unknown_origin(sizes), "uv_model": sizes.uv_model_pct, "estimate": monthly_error_pct}
    return Evidence("uv", kind, of_kind, _NO_ERRORS, year_count=1, of_level=of_level, sizes=sizes)


def evidence_of(dataset: Dataset, band: str, inputs: Inputs) -> Evidence:
    """Of a band's usable months. The analysis must read `READS` in broadband too, and the settings `ranges`."""
    months, sizes = inputs.rows("internal.months", dataset, band), inputs.settings.ranges
    is_usable = floats(months, "year_count") > 0
    coverage_pct, days, year_counts = (
        floats(months, name)[is_usable] for name in ("coverage_pct", "days", "year_count")
    )
    # UV is always split by a model, which the broadband's beam guides where there is one.
    split_pct = next(iter(inputs.rows("result_inputs", dataset, "broadband")["modelled_split_pct"]), 100)
    kind, of_kind = ranges.input_errors(dataset.step, bool(dataset.derived_from), split_pct / 100)
    if dataset.is_from_plane and not dataset.derived_from:
        kind, of_kind = ranges.with_reverse_transposition(of_kind)
    coverage = float(np.average(coverage_pct, weights=days)) / 100
    # The harmonic mean, as each month's variance falls with its own count of years.
    year_count = _TYPICAL_YEAR_COUNT if dataset.is_typical_year else 1 / np.mean(1 / year_counts)
    of_level: Budget = {**_of_ghi(dataset, sizes), "level_shift": level_shift_pct(dataset, "broadband", inputs)}
    if band == "uv":
        of_level = _of_uv(of_level, dataset, inputs)
    evidence = Evidence(band, kind, of_kind, ranges.coverage_errors(coverage), float(year_count), of_level, sizes)
    if not (estimate := estimate_of(dataset, inputs)):
        return evidence
    return replace(
        evidence,
        year_count=min(evidence.year_count, estimate["year_count"]),
        of_level={**of_level, "estimate": estimate["error_pct"]},
        of_estimate=Errors(estimate["tilt_error_deg"], 0, 0, estimate["buffer_error_pct"]),
        of_estimated_month_pct=estimate["monthly_error_pct"],
    )


def _of_ghi(dataset: Dataset, sizes: Ranges) -> Budget:
    # In-plane irradiance may be a sensor's, although the GHI that it gives is modelled.
    if dataset.origin == "modelled" and not (dataset.is_from_plane and sizes.pyranometer_pct > sizes.satellite_pct):
        return {"satellite_model": sizes.satellite_pct}
    if dataset.origin == "measured":
        return {"sensor": sizes.pyranometer_pct}
    return _of_unknown_origin(sizes)


def _of_unknown_origin(sizes: Ranges) -> Budget:
    return {"sensor": max(sizes.pyranometer_pct, sizes.satellite_pct)}


def level_shift_pct(dataset: Dataset, band: str, inputs: Inputs) -> float:
    """Half of a sensor's largest shift or drift, as a standard uncertainty: either level may be the right one."""
    drifts = inputs.records("sensor_checks", dataset, band, has_drift=True)
    changes_pct = [row["drift_pct"] for row in drifts]
    if band == "broadband":
        shifts = inputs.records("internal.month_checks", dataset, has_level_shift=True)
        changes_pct += [row["level_change_pct"] for row in shifts]
    return float(max(map(abs, changes_pct), default=0) / 2)


def _of_uv(of_ghi: Budget, dataset: Dataset, inputs: Inputs) -> Budget:
    source, sizes = provenance_of(dataset, "uv", inputs)["light_source"], inputs.settings.ranges
    if source == "modelled":
        return {**of_ghi, "uv_model": sizes.uv_model_pct}
    of_sensor = {"sensor": sizes.uv_sensor_pct, "level_shift": level_shift_pct(dataset, "uv", inputs)}
    if source != "calibrated":
        return of_sensor
    # Calibration takes out the model's bias, but neither its error from season to season nor the pyranometer's drift.
    shift_pct = math.hypot(of_sensor["level_shift"], of_ghi["level_shift"])
    return of_sensor | {"uv_model": sizes.uv_model_pct / 2, "level_shift": shift_pct}


def temperature_error_c(temperature_source: str, sizes: Ranges) -> float:
    """The standard uncertainty of the least certain of the sources; 0 for a site's own data. [K]"""
    by_source = {ASSUMED: sizes.assumed_temperature_c, FORMULA: sizes.formula_temperature_c}
    return max(
        sizes.nearby_temperature_c if source.startswith(NEARBY) else by_source.get(source, 0)
        for source in temperature_source.split("+")
    )
