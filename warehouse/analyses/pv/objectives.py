"""The plane of each PV system whose objective is not irradiation, and what it gains over the plain optimum."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tiltcore.arrays import Floats, Ints, safe_divide
from tiltcore.irradiance.mounting import Mounting
from tiltcore.irradiance.planes import AZIMUTHS_DEG, TILTS_DEG
from tiltcore.orientation.optimum import gain_pct
from tiltcore.orientation.search import search_planes
from tiltcore.orientation.skymap import SkyMap
from tiltcore.periods import MONTHS
from tiltcore.pv.power import STC_W_M2, Conditions
from tiltcore.pv.value import Metering
from tiltcore.series import IrradianceSeries
from warehouse.analyses.orientation.collectors import best_plane
from warehouse.analyses.pv import arrays, value
from warehouse.analyses.pv.arrays import Array, Planes, conditions_of, on_plain_planes
from warehouse.analyses.resource import weather
from warehouse.analyses.resource.series import SERIES_TABLES, each_series, provenance_of
from warehouse.catalog.series import Dataset
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.language.stored import coded, joined
from warehouse.settings.collectors import Collector

_UNITS = {"energy": "kWh/year", "worst_month": "kWh/day", "value": "money/year", "self_consumption": "kWh/year"}
_MOST_FILLED_PCT = 10
_DRAINS_FROM_DEG = 10
_TWO_YEARS_DAYS = 730

Row = dict[str, Any]


@dataclass(frozen=True)
class Objective:
    """A system's objective on any plane, by the exact chain. `array` is the system on its plain optimum."""

    array: Array
    series: IrradianceSeries
    weather: Conditions
    metering: Metering | None

    def totals(self, tilt_deg: float, azimuth_deg: float) -> Floats:
        """The year's amount, shape (1,); for `worst_month`, each month's mean day, shape (12,)."""
        monthly = self.series.mean_day(self._per_hour(self._power_kw(tilt_deg, azimuth_deg)[-1]))
        return self._counted(monthly)

    def energy_kwh_day(self, tilt_deg: float, azimuth_deg: float) -> Floats:
        """By month."""
        return self.series.mean_day(self._power_kw(tilt_deg, azimuth_deg)[-1])

    def guide(self) -> Floats:
        """An estimate of `totals` on every plane: a Wh/m² is worth in each step what it is on the plain optimum.

        It has the horizon and the rows' shade on the front. The search's coarse grid adds the rear and the rest.
        """
        array, series = self.array, self.series
        power_kw = self._power_kw(array.tilt_deg, array.azimuth_deg)
        worth = safe_divide(self._per_hour(power_kw[-1]), power_kw[0] / array.rated_kwp * STC_W_M2)
        is_east_west = array.system.mount == "east_west"
        rows = Mounting(0 if is_east_west else array.ground_coverage_ratio)
        sky_map = SkyMap([array.sky_model], series.horizon, has_rows=bool(rows.ground_coverage_ratio))
        albedo = series.albedo if array.system.albedo is None else array.system.albedo
        sky_map.add(series.irradiance, series.month, worth * series.mean_day_h, albedo)
        front = self._counted(sky_map.irradiation(array.sky_model, rows))
        return (front + np.roll(front, 180, axis=2)) / 2 if is_east_west else front

    def _power_kw(self, tilt_deg: float, azimuth_deg: float) -> Floats:
        array, series = replace(self.array, tilt_deg=tilt_deg, azimuth_deg=azimuth_deg), self.series
        return array.output(Planes(series.irradiance, series.albedo, series.horizon), self.weather) * array.rated_kwp

    def _per_hour(self, ac_kw: Floats) -> Floats:
        if self.metering and self.array.system.objective == "value":
            return self.metering.value_per_h(ac_kw)
        if self.metering and self.array.system.objective == "self_consumption":
            return self.metering.self_consumed_kw(ac_kw)
        return ac_kw

    def _counted(self, by_month: Floats) -> Floats:
        if self.array.system.objective == "worst_month":
            return by_month
        return np.tensordot(self.series.months.days, by_month, axes=1)[None]


def run(inputs: Inputs) -> Iterator[Result]:
    if not any(system.is_searched for system in inputs.settings.systems.values()):
        return
    for dataset, _, series in each_series(inputs):
        if series.is_usable.all():
            for objective in objectives_of(series.daytime, dataset, inputs):
                if row := _optimum(objective):
                    caveat = joined(_caveats(objective, row, dataset, inputs)) or None
                    yield Result("pv_optimum", dataset.dataset, {**row, "caveat": caveat})


def objectives_of(series: IrradianceSeries, dataset: Dataset, inputs: Inputs) -> Iterator[Objective]:
    at_the_panel, *_ = conditions_of(series, dataset, inputs)
    for array in on_plain_planes(dataset, inputs, series.sky_model):
        if array.system.is_searched:
            yield Objective(_plain(array, series), series, at_the_panel, value.metering(array.system, series, inputs))


def _plain(array: Array, series: IrradianceSeries) -> Array:
    """The best tilt towards the equator would be too easy to beat at a given azimuth."""
    system = array.system
    if system.azimuth_deg is None or system.mount == "east_west":
        return array
    limits = Collector.model_validate(
        {"azimuth_deg": system.azimuth_deg, "ground_coverage_ratio": array.ground_coverage_ratio}
    )
    return replace(array, tilt_deg=best_plane(limits, series)[0])


def allowed_angles_deg(objective: Objective) -> tuple[Floats | Ints, Floats | Ints]:
    """The tilts and the azimuths to choose from: a collector's, or else any that the system does not give."""
    array, system = objective.array, objective.array.system
    if array.collector:
        return array.collector.tilts_deg, array.collector.azimuths_deg(objective.series.location)
    is_free_to_turn = system.azimuth_deg is None and system.mount == "fixed"
    tilts_deg = TILTS_DEG if system.tilt_deg is None else np.array([system.tilt_deg])
    return tilts_deg, AZIMUTHS_DEG if is_free_to_turn else np.array([array.azimuth_deg])


def _optimum(objective: Objective) -> Row | None:
    """The figures of `pv_optimum`; None where only one plane is allowed."""
    array, series = objective.array, objective.series
    tilts_deg, azimuths_deg = allowed_angles_deg(objective)
    if len(tilts_deg) == len(azimuths_deg) == 1:
        return None
    plain = array.tilt_deg, array.azimuth_deg
    best = search_planes(objective.totals, objective.guide(), tilts_deg, azimuths_deg, plain)
    amount, plain_amount = (objective.totals(*plane).min() for plane in (best[:2], plain))
    monthly, plain_monthly = (objective.energy_kwh_day(*plane) for plane in (best[:2], plain))
    return {
        "system": array.name,
        "objective": array.system.objective,
        **best._asdict(),
        "amount": float(amount),
        "unit": _UNITS[array.system.objective],
        "plain_tilt_deg": array.tilt_deg,
        "plain_azimuth_deg": array.azimuth_deg,
        "plain_amount": float(plain_amount),
        "gain_pct": float(gain_pct(amount, plain_amount)),
        "energy_change_pct": float(gain_pct(monthly @ series.months.days, plain_monthly @ series.months.days)),
        "worst_month": MONTHS[monthly.argmin()],
    }


def _caveats(objective: Objective, row: Row, dataset: Dataset, inputs: Inputs) -> Iterator[str]:
    system, series = objective.array.system, objective.series
    if row["amount"] <= 0:
        yield coded("objective_never_positive", "the objective is above zero on no plane")
    if estimated := provenance_of(dataset, "broadband", inputs)["indicative_reason"]:
        yield estimated
    if series.resolution != "subdaily":
        yield coded(
            "coarse_data",
            "{data} shows neither true peaks nor whether mornings are clearer than afternoons, "
            "so the plane, its ranges and its gain are indicative",
            data=value.COARSE_DATA[series.resolution],
        )
    elif (filled_pct := _filled_pct(series)) > _MOST_FILLED_PCT:
        yield coded("gaps_filled", "{pct:.0f} % of the irradiation is from gaps that were filled", pct=filled_pct)
    is_short = not dataset.is_typical_year and len(np.unique(series.day)) < _TWO_YEARS_DAYS
    if system.objective == "worst_month" and is_short:
        yield coded(
            "short_record", "the record is under two years long, and another year's worst month may need another plane"
        )
    if system.objective in ("value", "self_consumption") and (weak := value.indicative_reason(system, series, inputs)):
        yield weak
    if row["tilt_deg"] < _DRAINS_FROM_DEG and row["tilt_deg"] < row["plain_tilt_deg"]:
        yield coded(
            "soils_faster",
            "modules under {tilt_deg}° soil faster, which the gain does not count",
            tilt_deg=_DRAINS_FROM_DEG,
        )


def _filled_pct(series: IrradianceSeries) -> float:
    irradiation = series.irradiance.ghi * series.mean_day_h
    return float(100 * safe_divide(irradiation[~series.is_observed].sum(), irradiation.sum()))


ANALYSIS = Analysis(
    "pv objectives",
    version=2,
    outputs=("pv_optimum",),
    run=run,
    reads=(*SERIES_TABLES, *weather.READS, *arrays.PLAIN_READS),
    bands=("broadband",),
    settings=(*arrays.SETTINGS, *value.SETTINGS),
)
