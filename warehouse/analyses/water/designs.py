"""The ways of tilting each plant's collector, and the batches that each gives."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tiltcore.arrays import Ints, safe_divide, sum_by_group
from tiltcore.series import IrradianceSeries
from tiltcore.water.photo_fenton import PEROXIDE_G_MOL
from warehouse.analyses.orientation.collectors import yearly_plane
from warehouse.analyses.orientation.optima import best_tilts
from warehouse.analyses.resource import weather
from warehouse.analyses.resource.series import SERIES_TABLES, each_series
from warehouse.analyses.water import pilots
from warehouse.analyses.water.apertures import CollectorUv, Installation, uv_on
from warehouse.analyses.water.capacities import stored_columns
from warehouse.analyses.water.process import range_warning
from warehouse.analyses.water.throughput import MeanHours, Throughput, throughput
from warehouse.analyses.water.tilts import design_tilts
from warehouse.catalog.series import Dataset
from warehouse.catalog.stand_ins import stand_in
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import Columns, flattened
from warehouse.language.stored import coded
from warehouse.settings.plants import Plant


def run(inputs: Inputs) -> Iterator[Result]:
    plants = inputs.settings.plants
    for dataset, _, whole in each_series(inputs):
        if plants and whole.is_usable.all() and "year" in best_tilts(dataset, "uv", inputs):
            series = whole.daytime
            temperature = weather.weather_at("temp_air_c", series.middle_s, dataset, inputs)
            installed = {Installation.of(plant): plant for plant in plants.values()}
            uv = {key: _uv_on(plant, series, dataset, inputs) for key, plant in installed.items()}
            for name, plant in plants.items():
                for table, rows in _plant(plant, series, uv[Installation.of(plant)], temperature, inputs):
                    yield Result(table, dataset.dataset, {**rows, "plant": name})


def _uv_on(plant: Plant, series: IrradianceSeries, dataset: Dataset, inputs: Inputs) -> CollectorUv:
    plane = yearly_plane(plant.collector, "uv", dataset, inputs) if plant.collector else None
    return uv_on(plant, series, best_tilts(dataset, "uv", inputs), plane, inputs.settings)


def _plant(
    plant: Plant, series: IrradianceSeries, uv: CollectorUv, temperature: weather.Matched, inputs: Inputs
) -> Iterator[tuple[str, Columns]]:
    made = throughput(series, uv.uv_w_m2, temperature.values, plant, inputs.settings.parameters[plant.parameters])
    of_plant = {
        "turnaround_h": plant.pause_h,
        "peroxide_mmol_l": plant.peroxide_mmol_l,
        "lit_area_m2_m3": plant.aperture_m2_m3,
        "demand_m3_day": np.average(plant.monthly_demand_m3_day, weights=series.months.days),
        "given_reactor_m3": plant.reactor_m3,
        "peroxide_kg_m3": plant.peroxide_mmol_l * PEROXIDE_G_MOL / 1000,
        "azimuth_deg": uv.aperture.azimuth_deg,
        "reachable_mineralisation_pct": made.reach and 100 * made.reach,
        "is_dose_short": made.is_dose_short,
    }
    designs = design_tilts(plant, uv, series, made)
    deciding = _deciding_month(plant, designs, uv, made)
    yield (
        "internal.treatment_plants",
        of_plant | _temperature_columns(plant, series, temperature, made, deciding, inputs),
    )
    if plant.flow == "continuous":
        yield "internal.treatment_hours", _hours(plant, uv, made.mean_hours())
    yield "internal.treatment_tilts", stored_columns(designs, uv, made, series)


def _deciding_month(
    plant: Plant, designs: dict[str, Ints], uv: CollectorUv, made: Throughput
) -> tuple[str, float] | None:
    """At the design that the plant names, else at the fixed tilt with the smallest reactor."""
    name = next(one for one in (plant.design, "smallest_reactor", *designs) if one in designs)
    at = designs[name], np.arange(12)
    return pilots.deciding_month(plant, made.batches[at], safe_divide(uv.uv_wh_m2_day[at], made.operating_h))


def _hours(plant: Plant, uv: CollectorUv, hours: MeanHours) -> Columns:
    tilts_deg = np.array([0]) if plant.tracker else uv.allowed_deg
    keys = {"tilt_deg": tilts_deg[:, None], "month": np.arange(1, 13)}
    return {**flattened(keys), **{name: values[tilts_deg].reshape(-1, 24) for name, values in hours._asdict().items()}}


def _temperature_columns(
    plant: Plant,
    series: IrradianceSeries,
    temperature: weather.Matched,
    made: Throughput,
    deciding: tuple[str, float] | None,
    inputs: Inputs,
) -> dict[str, Any]:
    hours = made.operating * series.mean_day_h
    sources = temperature.sources(series.month, hours)
    water_c, air_c = (
        safe_divide(sum_by_group(series.month, temp_c.clip(0) * hours, 12), made.operating_h, otherwise=np.nan)
        for temp_c in (made.water_c, temperature.values)
    )
    words = stand_in(sources)
    if words and (assumed_c := inputs.settings.weather.temp_air_c) is not None:
        words = coded("temperature_given", "assumed to be {temp_c:g} °C", temp_c=assumed_c)
    parameters = inputs.settings.parameters[plant.parameters]
    return {
        **made.frost_and_cooling_pct(plant),
        "temp_water_c": water_c[None],
        "warming_c": (water_c - air_c)[None],
        "range_warning": range_warning(plant, parameters),
        "indicative_reason": pilots.indicative_reason(plant, parameters, water_c, words, deciding),
        "temperature_sources": [["unused"] * len(sources) if plant.process == "uv_energy" else sources],
    }


ANALYSIS = Analysis(
    "treatment designs",
    version=9,
    outputs=("internal.treatment_plants", "internal.treatment_tilts", "internal.treatment_hours"),
    run=run,
    reads=(*SERIES_TABLES, *weather.READS, "optimum_orientation", "collector_optimum"),
    bands=("uv",),
    settings=("plants", "parameters", "weather", "collectors", "tracker"),
)
