"""A 90 % range, and its main cause, for each dataset's yearly headline results."""

import math
from collections.abc import Iterator
from typing import Any

from tiltcore.stats import ranges
from tiltcore.stats.ranges import Range
from warehouse.analyses.orientation.optima import stored_optima
from warehouse.analyses.ranges import plants
from warehouse.analyses.resource import budgets
from warehouse.analyses.resource.budgets import Evidence, evidence_of, temperature_error_c
from warehouse.analyses.resource.series import provenance_of
from warehouse.analyses.water import pilots
from warehouse.catalog.series import BANDS, Dataset
from warehouse.catalog.stand_ins import ASSUMED
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import by_column
from warehouse.language.stored import coded, joined
from warehouse.settings.pv import System

_OF_OTHER_TOPICS = ("pv_yield", "internal.atmosphere", *plants.READS)
_IRRADIATION = {"broadband": "irradiation_wh_m2_day", "uv": "uv_irradiation_wh_m2_day"}
# Satellite models' yearly DNI errs about twice as much as their GHI (Solargis's validation: 5.2 % and 2.9 %).
_BEAM_OVER_GLOBAL = 2

Row = dict[str, Any]


def run(inputs: Inputs) -> Iterator[Result]:
    for dataset in inputs.datasets:
        yield Result("result_ranges", dataset.dataset, by_column(_rows(dataset, inputs)))


def _rows(dataset: Dataset, inputs: Inputs) -> Iterator[Row]:
    bands = [band for band in BANDS if inputs.records("optimum_orientation", dataset, band, period="year")]
    optima = {band: best for band in bands if (best := stored_optima(dataset, band, inputs).get("year"))}
    for band, best in optima.items():
        evidence, tilt_deg = evidence_of(dataset, band, inputs), best["tilt_deg"]
        is_assumed = provenance_of(dataset, band, inputs)["albedo_source"] == "assumed"
        left_out: list[str] = [coded("assumed_albedo", "the assumed albedo")] if is_assumed else []
        if band == "broadband" or "broadband" not in optima:
            yield _row(band, "tilt_deg", None, tilt_deg, ranges.tilt_range(tilt_deg, evidence.tilt_budget()), left_out)
        irradiation = best["irradiation_wh_m2_day"]
        found = ranges.amount_range(irradiation, evidence.irradiation_budget(tilt_deg))
        yield _row(band, _IRRADIATION[band], None, irradiation, found, left_out)
        yield from (_plants if band == "uv" else _systems)(evidence, dataset, inputs)


def _row(band: str, quantity: str, name: str | None, value: float, found: Range, left_out: list[str]) -> Row:
    keys = {"quantity": quantity, "name": name, "band": band}
    return {**keys, "value": float(value), **found._asdict(), "leaves_out": joined(left_out) or None}


def _plants(uv: Evidence, dataset: Dataset, inputs: Inputs) -> Iterator[Row]:
    for design in inputs.records("treatment_design", dataset, is_recommended=True):
        plant = inputs.settings.plants[design["plant"]]
        if plant.uv_energy_kj_l:
            left_out = coded("own_uv_energy", "the error of the plant's own UV energy")
        elif inputs.settings.parameters[plant.parameters].is_indicative:
            left_out = coded("unverified_kinetics", "the unverified kinetic constants")
        elif pilots.error_pct(plant, inputs.settings.parameters[plant.parameters]) is not None:
            left_out = coded("scale_up", "differences between the pilot and the full plant")
        else:
            left_out = coded("fitted_kinetics", "the error of the fitted kinetic constants")
        of_prices = coded("price_changes", "changes in prices")
        if design["placeholder_cost_pct"]:
            of_prices = coded("placeholder_prices", "the placeholder prices")
        for quantity, found in plants.plant_ranges(design, uv, dataset, inputs).items():
            also = {
                "buffer_m3": [coded("rare_spells", "dull spells rarer than the record holds")],
                "cost_per_m3": [of_prices],
            }.get(quantity, [])
            yield _row("uv", quantity, design["plant"], design[quantity], found, [left_out, *also])


def _systems(broadband: Evidence, dataset: Dataset, inputs: Inputs) -> Iterator[Row]:
    sizes = inputs.settings.ranges
    for row in inputs.records("pv_yield", dataset, period="year"):
        system = inputs.settings.systems[row["system"]]
        budget = _of_irradiation(system, row, broadband, sizes.tracker_factor)
        if system.bifaciality:
            budget["rear_irradiance"] = _of_rear_pct(system, row, inputs)
        budget["module_rating"] = sizes.module_rating_pct
        # The coefficient is a share of the power at 25 °C, and the range one of the power at the cells' temperature.
        pct_per_c = system.module.temp_coefficient_pct_c / (1 - (row["temperature_loss_pct"] or 0) / 100)
        budget["temperature"] = pct_per_c * temperature_error_c(row["temperature_source"], sizes)
        found = ranges.amount_range(row["energy_kwh"], budget)
        left_out = _left_out(system, row, dataset, inputs)
        yield _row("broadband", "energy_kwh", row["system"], row["energy_kwh"], found, left_out)


def _of_irradiation(system: System, row: Row, broadband: Evidence, tracker_factor: float) -> dict[str, float]:
    if system.is_cpv:
        scale, tilt_deg = float(_BEAM_OVER_GLOBAL), 0.0
    elif system.is_tracker:  # it is steep when the sun is low, where sky models differ most
        scale, tilt_deg = tracker_factor, 90
    else:
        scale, tilt_deg = 1, max(plane.tilt_deg for plane in system.planes) if system.planes else row["tilt_deg"]
    return {cause: scale * size for cause, size in broadband.irradiation_budget(tilt_deg).items()}


def _of_rear_pct(system: System, row: Row, inputs: Inputs) -> float:
    """The rear's part of the energy is uncertain as far as the rear looks at the ground."""
    sizes, gain_pct = inputs.settings.ranges, row["bifacial_gain_pct"] or 0
    is_assumed = system.albedo is None and not inputs.site.albedo
    ground_view = (1 + math.cos(math.radians(row["tilt_deg"] or 0))) / 2
    of_ground_pct = math.hypot(sizes.rear_irradiance_pct, sizes.assumed_albedo_pct if is_assumed else 0)
    return of_ground_pct * ground_view * gain_pct / (100 + gain_pct)


def _left_out(system: System, row: Row, dataset: Dataset, inputs: Inputs) -> list[str]:
    left_out: list[str] = [coded("system_loss", "the error of the stated system loss")]
    if system.tariff:
        left_out.append(coded("price_changes", "changes in prices"))
    if system.has_unverified_constants:
        left_out.append(coded("concentrator_constants", "the concentrator's unverified thermal constants"))
    if row["ground_coverage_ratio"] and not system.backtracks:
        left_out.append(coded("row_mismatch", "mismatch in shaded rows"))
    if ASSUMED in row["wind_source"].split("+"):
        left_out.append(coded("assumed_wind", "the assumed wind"))
    usual = inputs.rows("internal.atmosphere", dataset)
    if ASSUMED in (usual["aod_source"][0], usual["water_source"][0]) and system.technology != "neutral":
        left_out.append(coded("assumed_spectrum", "the assumed spectrum"))
    return left_out


ANALYSIS = Analysis(
    "ranges",
    version=7,
    outputs=("result_ranges",),
    run=run,
    reads=(*budgets.READS, "optimum_orientation", *_OF_OTHER_TOPICS),
    optional_reads=_OF_OTHER_TOPICS,
    settings=("ranges", "plants", "parameters", "systems", "collectors", "tracker", "prices"),
    topics=("orientation", "water", "pv"),
)
