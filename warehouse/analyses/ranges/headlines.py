"""A 90 % range, and its main cause, for each dataset's yearly headline results."""

from collections.abc import Iterator
from typing import Any

from tiltcore.stats import ranges
from tiltcore.stats.ranges import Range
from warehouse.analyses.orientation.optima import stored_optima
from warehouse.analyses.ranges import plants
from warehouse.analyses.resource import budgets
from warehouse.analyses.resource.budgets import Evidence, evidence_of, temperature_error_c
from warehouse.analyses.resource.series import provenance_of
from warehouse.catalog.series import BANDS, Dataset
from warehouse.catalog.stand_ins import ASSUMED
from warehouse.engine.analysis import Analysis, Result
from warehouse.engine.inputs import Inputs
from warehouse.engine.results import by_column
from warehouse.frames import rows_where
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
    bands = [band for band in BANDS if inputs.rows("optimum_orientation", dataset, band).height]
    optima = {band: best for band in bands if (best := stored_optima(dataset, band, inputs).get("year"))}
    for band, best in optima.items():
        evidence, tilt_deg = evidence_of(dataset, band, inputs), best["tilt_deg"]
        left_out = ["the assumed albedo"] if provenance_of(dataset, band, inputs)["albedo_source"] == "assumed" else []
        if band == "broadband" or "broadband" not in optima:
            yield _row(band, "tilt_deg", None, tilt_deg, ranges.tilt_range(tilt_deg, evidence.tilt_budget()), left_out)
        irradiation = best["irradiation_wh_m2_day"]
        found = ranges.amount_range(irradiation, evidence.irradiation_budget(tilt_deg))
        yield _row(band, _IRRADIATION[band], None, irradiation, found, left_out)
        yield from (_plants if band == "uv" else _systems)(evidence, dataset, inputs)


def _row(band: str, quantity: str, name: str | None, value: float, found: Range, left_out: list[str]) -> Row:
    keys = {"quantity": quantity, "name": name, "band": band}
    return {**keys, "value": float(value), **found._asdict(), "leaves_out": "; ".join(left_out) or None}


def _plants(uv: Evidence, dataset: Dataset, inputs: Inputs) -> Iterator[Row]:
    for design in rows_where(inputs.rows("treatment_design", dataset), is_recommended=True):
        plant = inputs.settings.plants[design["plant"]]
        if plant.uv_energy_kj_l:
            left_out = "the error of the plant's own UV energy"
        elif inputs.settings.parameters[plant.parameters].is_indicative:
            left_out = "the unverified kinetic constants"
        else:
            left_out = "the error of the fitted kinetic constants"
        for quantity, found in plants.plant_ranges(design, uv, dataset, inputs).items():
            rare = ["dull spells rarer than the record holds"] if quantity == "buffer_m3" else []
            yield _row("uv", quantity, design["plant"], design[quantity], found, [left_out, *rare])


def _systems(broadband: Evidence, dataset: Dataset, inputs: Inputs) -> Iterator[Row]:
    sizes = inputs.settings.ranges
    for row in rows_where(inputs.rows("pv_yield", dataset), period="year"):
        system = inputs.settings.systems[row["system"]]
        scale = _BEAM_OVER_GLOBAL if system.is_cpv else 1
        budget = {cause: scale * size for cause, size in broadband.irradiation_budget(row["tilt_deg"] or 0).items()}
        budget["module_rating"] = sizes.module_rating_pct
        # The coefficient is a share of the power at 25 °C, and the range one of the power at the cells' temperature.
        pct_per_c = system.module.temp_coefficient_pct_c / (1 - (row["temperature_loss_pct"] or 0) / 100)
        budget["temperature"] = pct_per_c * temperature_error_c(row["temperature_source"], sizes)
        found = ranges.amount_range(row["energy_kwh"], budget)
        left_out = _left_out(system, row, dataset, inputs)
        yield _row("broadband", "energy_kwh", row["system"], row["energy_kwh"], found, left_out)


def _left_out(system: System, row: Row, dataset: Dataset, inputs: Inputs) -> list[str]:
    left_out = ["the error of the stated system loss"]
    if system.has_unverified_constants:
        left_out.append("the concentrator's unverified thermal constants")
    if system.collector and inputs.settings.collectors[system.collector].ground_coverage_ratio:
        left_out.append("mismatch in shaded rows")
    if ASSUMED in row["wind_source"].split("+"):
        left_out.append("the assumed wind")
    usual = inputs.rows("internal.atmosphere", dataset)
    if ASSUMED in (usual["aod_source"][0], usual["water_source"][0]) and system.technology != "neutral":
        left_out.append("the assumed spectrum")
    return left_out


ANALYSIS = Analysis(
    "ranges",
    version=2,
    outputs=("result_ranges",),
    run=run,
    reads=(*budgets.READS, "optimum_orientation", *_OF_OTHER_TOPICS),
    optional_reads=_OF_OTHER_TOPICS,
    settings=("ranges", "plants", "parameters", "systems", "collectors"),
    topics=("orientation", "water", "pv"),
)
