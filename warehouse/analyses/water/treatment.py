"""Each treatment plant's alternatives: how the collector is tilted, and how the reactor is sized."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Floats, Ints, safe_divide, sum_by_group
from tiltcore.orientation.spline import KNOTS_DEG, at_every_degree
from tiltcore.periods import MONTHS, SEASON_OF_MONTH, SEASONS, YEAR
from tiltcore.water import sizing
from warehouse.analyses.orientation.collectors import yearly_plane
from warehouse.analyses.resource import record as light_record
from warehouse.analyses.resource import weather
from warehouse.analyses.resource.record import Record, best_tilts
from warehouse.analyses.water import verdicts
from warehouse.analyses.water.designs import MONTH, Design
from warehouse.analyses.water.throughput import Throughput, throughput
from warehouse.catalog.series import Dataset
from warehouse.engine.analysis import Analysis, Inputs, Result
from warehouse.engine.results import Columns, by_column
from warehouse.frames import floats
from warehouse.settings.collectors import Collector
from warehouse.settings.treatment import Plant


@dataclass(frozen=True)
class _Lit:
    """The UV on a plant's collector."""

    azimuth_deg: int
    allowed_deg: Ints
    best_deg: dict[str, int]
    """By period with light."""
    uv_w_m2: Floats
    """By `KNOTS_DEG` and step."""
    uv_wh_m2_day: Floats
    """By tilt and month."""


def run(inputs: Inputs) -> Iterator[Result]:
    plants = inputs.settings.plants
    for dataset in inputs.datasets if plants else ():
        record = Record.of(dataset, "uv", inputs)
        if record and record.is_usable.all() and "year" in best_tilts(record, inputs):
            air = weather.weather_at("temp_air_c", record.steps.middle_s, dataset, inputs)
            lit = {one: _lit(one, record, dataset, inputs) for one in {plant.collector for plant in plants.values()}}
            for name, plant in plants.items():
                for table, rows in _plant(plant, record, lit[plant.collector], air, dataset, inputs):
                    yield Result(table, dataset.dataset, {**rows, "plant": name})


def _lit(name: str | None, record: Record, dataset: Dataset, inputs: Inputs) -> _Lit:
    """A collector keeps the azimuth of its yearly optimum. Without one, the plane is lone and faces the equator."""
    collector = inputs.settings.collectors[name] if name else Collector(azimuth_deg="equator")
    best_deg = best_tilts(record, inputs)
    plane = yearly_plane(name, "uv", dataset, inputs) if name else None
    year_deg, azimuth_deg = plane or collector.nearest_plane(best_deg["year"], inputs.location)
    uv_w_m2 = record.poa(KNOTS_DEG[:, None], azimuth_deg, collector.mounting)
    uv_wh_m2_day, allowed_deg = at_every_degree(np.array(list(map(record.mean_day, uv_w_m2)))), collector.tilts_deg
    if name:
        by_period = uv_wh_m2_day[allowed_deg] @ periods.period_weights(record.month_days).T
        found = dict(zip(periods.PERIODS, allowed_deg[by_period.argmax(axis=0)], strict=True))
        best_deg = {period: found[period] for period in best_deg} | {"year": year_deg}
    return _Lit(azimuth_deg, allowed_deg, best_deg, uv_w_m2, uv_wh_m2_day)


def _plant(
    plant: Plant, record: Record, lit: _Lit, air: weather.Matched, dataset: Dataset, inputs: Inputs
) -> Iterator[tuple[str, Columns]]:
    parameters = inputs.settings.parameters[plant.parameters]
    made = throughput(record, lit.uv_w_m2, air.values, plant, parameters)
    hours = record.lit_share(plant.operating_hours) * record.steps.mean_day_h
    sources = air.sources(record.steps.month, hours)
    frost_pct = float(safe_divide(100 * (air.values < 0) @ hours, hours.sum()))
    month = record.steps.month
    water_c = safe_divide(
        sum_by_group(month, air.values.clip(0) * hours, 12), sum_by_group(month, hours, 12), otherwise=np.nan
    )
    is_assumed = any(weather.ASSUMED in source.split("+") for source in sources)
    doubt = verdicts.doubt(plant, parameters, water_c, inputs.settings.weather.temp_air_c if is_assumed else None)

    by_period, by_year, days = [], [], []
    designs = _tilts(lit, record, made, inputs.location.latitude_deg)
    for name, tilt_deg in designs.items():
        design = Design(plant, made, tilt_deg, record.month_days)
        daily_batches, is_observed = made.days(tilt_deg)
        if is_observed.any():
            days.append({"design": name, "batches": daily_batches, "is_observed": is_observed})
        for size, reactor_m3 in design.volumes().items():
            keys = {"design": name, "sizing": size}
            capacity = design.capacity(reactor_m3, lit.uv_wh_m2_day[tilt_deg, MONTH])
            by_period.append(capacity)
            capacity |= {key: [value] * len(periods.PERIODS) for key, value in keys.items()}
            row = keys | design.summary(capacity, daily_batches) | {"observed_days": int(is_observed.sum())}
            by_year.append(row | {"verdict": verdicts.verdict(row, capacity, made, plant, frost_pct, dataset)})

    if plant.process == "uv_energy":
        sources = ["unused"] * len(sources)
    columns = {name: np.concatenate([rows[name] for rows in by_period]) for name in by_period[0]}
    yield (
        "treatment_capacity",
        {**columns, "temperature_source": sources * len(by_period), "is_indicative": doubt is not None},
    )
    if recommended := verdicts.recommend(by_year, plant):
        recommended["verdict"] = verdicts.of_the_given_volume(by_year, recommended, plant) + recommended["verdict"]
        batches, years = made.years(designs[recommended["design"]]), record.complete_years
        demand_m3 = plant.demand_m3_day * periods.days_in(years)
        capacity_m3 = sizing.capacity_m3(batches, recommended["reactor_m3"])
        yield (
            "yearly_treatment",
            {"year": years, "batches": batches, "capacity_m3": capacity_m3, "demand_m3": demand_m3},
        )
    common = {
        "azimuth_deg": lit.azimuth_deg,
        "collector": plant.collector,
        "turnaround_h": plant.turnaround_h,
        "reachable_mineralisation_pct": made.reach and 100 * made.reach,
        "frost_pct": frost_pct,
        "process": plant.process,
        "parameters": None if plant.uv_energy_kj_l else plant.parameters,
        "is_indicative": doubt is not None,
        "indicative_reason": doubt,
        "temperature_source": sources[YEAR],
        **record.uv_provenance,
    }
    yield (
        "treatment_design",
        {**by_column(by_year), **common, "is_recommended": [row is recommended for row in by_year]},
    )
    if days:
        stacked = {name: np.array([row[name] for row in days]) for name in days[0]}
        yield "internal.treatment_days", {**stacked, "first_date": np.datetime64(made.first_day, "D").item()}


def _tilts(lit: _Lit, record: Record, made: Throughput, latitude_deg: float) -> dict[str, Ints]:
    """Each design's tilt in each month. Where a period has no light, the darkest month with any stands in."""
    best_deg, allowed_deg = lit.best_deg, lit.allowed_deg
    horizontal = dict(zip(MONTHS, floats(record.months, "horizontal_wh_m2_day"), strict=True))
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
        "smallest_reactor": allowed_deg[np.argmax(least if least.any() else batches @ record.month_days)],
    }
    return {name: np.broadcast_to(tilt_deg, 12) for name, tilt_deg in tilts.items()}


ANALYSIS = Analysis(
    "treatment",
    version=2,
    outputs=("treatment_capacity", "treatment_design", "internal.treatment_days", "yearly_treatment"),
    run=run,
    reads=(*light_record.READS, *weather.READS, "optimum_orientation", "collector_optimum"),
    depends_on=("uv orientation", "collectors"),
    settings=("plants", "parameters", "weather"),
)
