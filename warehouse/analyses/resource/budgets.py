"""What makes a series' results uncertain, and by how much."""

import math
from dataclasses import dataclass

import numpy as np

from tiltcore.stats import ranges
from tiltcore.stats.ranges import Budget, Errors
from warehouse.analyses.resource.series import provenance_of
from warehouse.catalog.series import Dataset
from warehouse.catalog.stand_ins import ASSUMED, FORMULA, NEARBY
from warehouse.engine.inputs import Inputs
from warehouse.frames import floats
from warehouse.settings.ranges import Ranges

READS = ("internal.months", "result_inputs", "internal.month_checks", "sensor_checks")

# A typical year is chosen from ten or more, but its twelve months do not match their mean exactly.
_TYPICAL_YEAR_COUNT = 4


@dataclass(frozen=True)
class Evidence:
    """What one band of a dataset rests on.

    Attributes
    ----------
    kind, of_kind, of_gaps : The kind of input, with its standard uncertainties and those of the gaps.
    year_count : The years that its months are averaged over.
    of_level : The standard uncertainties of the level of its irradiance, by cause. [%]
    """

    band: str
    kind: str
    of_kind: Errors
    of_gaps: Errors
    year_count: float
    of_level: Budget
    sizes: Ranges

    def of_input(self, result: str) -> dict[str, float]:
        """The parts of the kind of input and of its gaps, for a field of `Errors`."""
        return {self.kind: getattr(self.of_kind, result), "coverage": getattr(self.of_gaps, result)}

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


def evidence_of(dataset: Dataset, band: str, inputs: Inputs) -> Evidence:
    """For a band with a whole year. The analysis must read `READS` in broadband too, and the settings `ranges`."""
    months, sizes = inputs.rows("internal.months", dataset, band), inputs.settings.ranges
    # UV is always split by a model, which the broadband's beam guides where there is one.
    split_pct = next(iter(inputs.rows("result_inputs", dataset, "broadband")["modelled_split_pct"]), 100)
    kind, of_kind = ranges.input_errors(dataset.step, bool(dataset.derived_from), split_pct / 100)
    coverage = float(np.average(floats(months, "coverage_pct"), weights=floats(months, "days"))) / 100
    # The harmonic mean, as each month's variance falls with its own count of years.
    year_count = _TYPICAL_YEAR_COUNT if dataset.is_typical_year else 1 / np.mean(1 / floats(months, "year_count"))
    of_level: Budget = {**_of_ghi(dataset, sizes), "level_shift": level_shift_pct(dataset, "broadband", inputs)}
    if band == "uv":
        of_level = _of_uv(of_level, dataset, inputs)
    return Evidence(band, kind, of_kind, ranges.coverage_errors(coverage), float(year_count), of_level, sizes)


def _of_ghi(dataset: Dataset, sizes: Ranges) -> Budget:
    if dataset.origin == "modelled":
        return {"satellite_model": sizes.satellite_pct}
    if dataset.origin == "measured":
        return {"sensor": sizes.pyranometer_pct}
    return {"sensor": max(sizes.pyranometer_pct, sizes.satellite_pct)}


def level_shift_pct(dataset: Dataset, band: str, inputs: Inputs) -> float:
    """Half of a sensor's largest shift or drift, as a standard uncertainty: either level may be the right one."""
    changes_pct = list(inputs.rows("sensor_checks", dataset, band).filter("has_drift")["drift_pct"])
    if band == "broadband":
        changes_pct += list(inputs.rows("internal.month_checks", dataset).filter("has_level_shift")["level_change_pct"])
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
