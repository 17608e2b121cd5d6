"""The ways of tilting each plant's collector, and the batches that each gives. SQL models size the reactor."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Floats, Ints, safe_divide, sum_by_group
from tiltcore.orientation.spline import KNOTS_DEG, at_every_degree
from tiltcore.periods import MONTHS, SEASON_OF_MONTH, SEASONS
from tiltcore.series import IrradianceSeries
from tiltcore.water.photo_fenton import PEROXIDE_G_MOL
from warehouse.analyses.orientation.collectors import yearly_plane
from warehouse.analyses.orientation.optima import best_tilts
from warehouse.analyses.resource import weather
from warehouse.analyses.resource.series import SERIES_TABLES, each_series
from warehouse.analyses.water import verdicts
from warehouse.analyses.water.throughput import Throughput, throughput
from warehouse.catalog.series import Dataset
from warehouse.catalog.stand_ins import stand_in
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import Columns, flattened
from warehouse.settings.collectors import Collector
from warehouse.settings.treatment import Plant


@dataclass(frozen=True)
class _CollectorUv:
    """The UV on a plant's collector."""

    azimuth_deg: int
    allowed_deg: Ints
    best_deg: dict[str, int]
    """By period with irradiation."""
    uv_w_m2: Floats
    """By `KNOTS_DEG` and step."""
    uv_wh_m2_day: Floats
    """By tilt and month."""


def run(inputs: Inputs) -> Iterator[Result]:
    plants = inputs.settings.plants
    for dataset, _, whole in each_series(inputs):
        if plants and whole.is_usable.all() and "year" in best_tilts(dataset, "uv", inputs):
            series = whole.daytime
            temperature = weather.weather_at("temp_air_c", series.middle_s, dataset, inputs)
            uv = {name: _uv_on(name, series, dataset, inputs) for name in {one.collector for one in plants.values()}}
            for name, plant in plants.items():
                for table, rows in _plant(plant, series, uv[plant.collector], temperature, inputs):
                    yield Result(table, dataset.dataset, {**rows, "plant": name})


def _uv_on(name: str | None, series: IrradianceSeries, dataset: Dataset, inputs: Inputs) -> _CollectorUv:
    """A collector keeps the azimuth of its yearly optimum. Without one, the plane is unshaded and faces the equator."""
    collector = inputs.settings.collectors[name] if name else Collector(azimuth_deg="equator")
    best_deg = best_tilts(dataset, "uv", inputs)
    plane = yearly_plane(name, "uv", dataset, inputs) if name else None
    year_deg, azimuth_deg = plane or collector.nearest_plane(best_deg["year"], inputs.location)
    uv_w_m2 = series.poa(KNOTS_DEG[:, None], azimuth_deg, collector.mounting)
    uv_wh_m2_day, allowed_deg = at_every_degree(np.array(list(map(series.mean_day, uv_w_m2)))), collector.tilts_deg
    if name:
        by_period = uv_wh_m2_day[allowed_deg] @ periods.period_weights(series.months.days).T
        found = dict(zip(periods.PERIODS, allowed_deg[by_period.argmax(axis=0)], strict=True))
        best_deg = {period: found[period] for period in best_deg} | {"year": year_deg}
    return _CollectorUv(azimuth_deg, allowed_deg, best_deg, uv_w_m2, uv_wh_m2_day)


def _plant(
    plant: Plant, series: IrradianceSeries, uv: _CollectorUv, temperature: weather.Matched, inputs: Inputs
) -> Iterator[tuple[str, Columns]]:
    made = throughput(series, uv.uv_w_m2, temperature.values, plant, inputs.settings.parameters[plant.parameters])
    of_plant = {
        **{
            name: getattr(plant, name)
            for name in ("demand_m3_day", "turnaround_h", "lit_area_m2_m3", "peroxide_mmol_l")
        },
        "given_reactor_m3": plant.reactor_m3,
        "peroxide_kg_m3": plant.peroxide_mmol_l * PEROXIDE_G_MOL / 1000,
        "azimuth_deg": uv.azimuth_deg,
        "reachable_mineralisation_pct": made.reach and 100 * made.reach,
        "is_dose_short": made.is_dose_short,
    }
    yield "internal.treatment_plants", of_plant | _temperature_columns(plant, series, temperature, inputs)

    designs = _tilts(uv, series, made, inputs.location.latitude_deg)
    names, tilt_deg, month = np.array(list(designs)), np.array(list(designs.values())), np.arange(12)
    by_month = {
        "design": names[:, None],
        "design_order": np.arange(len(names))[:, None],
        "month": month + 1,
        "days": series.months.days,
        "tilt_deg": tilt_deg,
        "uv_wh_m2_day": uv.uv_wh_m2_day[tilt_deg, month],
        "operating_h_day": made.operating_h,
        "batches_day": made.batches[tilt_deg, month],
        "peroxide_used_mmol_l": np.nan_to_num(made.peroxide_used_mmol_l[tilt_deg, month]),
    }
    yield "internal.treatment_months", flattened(by_month)
    by_year = {"design": names[:, None], "year": series.complete_years, "batches": list(map(made.years, tilt_deg))}
    yield "internal.treatment_years", flattened(by_year)
    by_day = {
        "design": names,
        "first_date": np.datetime64(made.days.first, "D").item(),
        "batches": np.array(list(map(made.daily, tilt_deg))),
        **{name: np.tile(getattr(made.days, name), (len(names), 1)) for name in ("is_observed", "is_drawn", "scatter")},
    }
    yield "internal.treatment_days", by_day


def _temperature_columns(
    plant: Plant, series: IrradianceSeries, temperature: weather.Matched, inputs: Inputs
) -> dict[str, Any]:
    hours = series.lit_share(plant.operating_hours) * series.mean_day_h
    sources = temperature.sources(series.month, hours)
    degree_hours = sum_by_group(series.month, temperature.values.clip(0) * hours, 12)
    water_c = safe_divide(degree_hours, sum_by_group(series.month, hours, 12), otherwise=np.nan)
    words = stand_in(sources)
    if words and (assumed_c := inputs.settings.weather.temp_air_c) is not None:
        words = f"assumed to be {assumed_c:g} °C"
    parameters = inputs.settings.parameters[plant.parameters]
    return {
        "temp_water_c": water_c[None],
        "frost_pct": float(safe_divide(100 * (temperature.values < 0) @ hours, hours.sum())),
        "indicative_reason": verdicts.indicative_reason(plant, parameters, water_c, words),
        "temperature_sources": [["unused"] * len(sources) if plant.process == "uv_energy" else sources],
    }


def _tilts(uv: _CollectorUv, series: IrradianceSeries, made: Throughput, latitude_deg: float) -> dict[str, Ints]:
    """Each design's tilt in each month. Where a period has no irradiation, the darkest month with any stands in."""
    best_deg, allowed_deg = uv.best_deg, uv.allowed_deg
    horizontal = dict(zip(MONTHS, series.months.horizontal_wh_m2_day, strict=True))
    darkest_deg = best_deg[min((month for month in MONTHS if month in best_deg), key=horizontal.__getitem__)]
    batches = made.batches[allowed_deg]
    least = batches.min(axis=1)
    tilts: dict[str, Any] = {
        **({"horizontal": 0} if 0 in allowed_deg else {}),
        "latitude": np.clip(round(abs(latitude_deg)), allowed_deg[0], allowed_deg[-1]),
        "annual": best_deg["year"],
        "winter": best_deg.get("djf" if latitude_deg >= 0 else "jja", darkest_deg),
        "worst_month": darkest_deg,
        "seasonal": [best_deg.get(SEASONS[season], darkest_deg) for season in SEASON_OF_MONTH],
        "monthly": [best_deg.get(month, darkest_deg) for month in MONTHS],
        # Where a month has no batches at any tilt, the least volume is the one that meets the year's demand.
        "smallest_reactor": allowed_deg[np.argmax(least if least.any() else batches @ series.months.days)],
    }
    return {name: np.broadcast_to(tilt_deg, 12) for name, tilt_deg in tilts.items()}


ANALYSIS = Analysis(
    "treatment designs",
    version=3,
    outputs=tuple(f"internal.treatment_{name}" for name in ("plants", "months", "years", "days")),
    run=run,
    reads=(*SERIES_TABLES, *weather.READS, "optimum_orientation", "collector_optimum"),
    bands=("uv",),
    settings=("plants", "parameters", "weather", "collectors"),
)
