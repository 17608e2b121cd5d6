"""The results of a block of cells. This is a worker's whole task: it reads no file and no table."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from jobs.atlas import plants, pv
from jobs.atlas.aerosol import aerosol_loss_pct
from jobs.atlas.climate import Climate, climate_of
from tiltcore.arrays import Bools, Floats
from tiltcore.atlas.cells import CellBlock
from tiltcore.atlas.disaggregation import synthetic_hours
from tiltcore.atlas.hours import Hours
from tiltcore.atlas.subdaily import subdaily_hours
from tiltcore.atlas.tilts import best_tilts, irradiation_by_tilt, with_year
from tiltcore.periods import MONTHS
from tiltcore.uv import EXTRATERRESTRIAL_SHARE
from warehouse.settings import Settings

_YEAR = len(MONTHS)
_OF_DISINFECTION = ("one_day_pct", "two_day_pct", "one_day_low_pct", "two_day_low_pct")
_OF_BOTH = (
    "ghi_wh_m2_day",
    "tilt_deg",
    "irradiation_wh_m2_day",
    "gain_pct",
    "uv_tilt_deg",
    "uv_irradiation_wh_m2_day",
    "uv_gain_pct",
    *_OF_DISINFECTION,
    "specific_yield_kwh_kwp",
    "aerosol_loss_pct",
)

Figures = dict[str, Floats]
"""By column, a value for each month and then the year, NaN without a result: shape (13,), or (cells, 13)."""


@dataclass(frozen=True)
class Choice:
    """The sections of the settings that an atlas maps: a rule of disinfection, a PV system, and perhaps a plant."""

    rule: str
    system: str
    plant: str | None = None


def check_choice(settings: Settings, choice: Choice) -> None:
    """Refuse what an atlas cannot represent. Call it before any file is read."""
    if "pv" in settings.compute.topics:
        pv.check_system(choice.system, settings)


def compute_block(block: CellBlock, settings: Settings, choice: Choice) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Calculate the rows of `atlas_cells` and `atlas_months` but for the column `atlas`; none for an empty cell."""
    check_choice(settings, choice)
    figures: Figures = defaultdict(lambda: np.full((len(block), _YEAR + 1), np.nan))
    has_month = np.zeros((len(block), _YEAR), bool)
    climate = climate_of(block, settings, choice.rule)
    for cell, hours in enumerate(_hours(block, settings)):
        if hours.month_days.any() and (block.ghi_w_m2[cell] >= 0).any():
            has_month[cell] = hours.month_days > 0
            for name, values in _of_cell(block, cell, hours, climate, settings, choice).items():
                figures[name][cell] = values
    if "aerosol" in settings.compute.topics:
        figures["aerosol_loss_pct"] = aerosol_loss_pct(block, settings)
    return _rows(block, figures, has_month)


def _hours(block: CellBlock, settings: Settings) -> Iterator[Hours]:
    to_hours = subdaily_hours if block.resolution == "subdaily" else synthetic_hours
    return to_hours(block, settings.radiation.decomposition)


def _of_cell(
    block: CellBlock, cell: int, hours: Hours, climate: Climate, settings: Settings, choice: Choice
) -> Figures:
    month_days = hours.month_days
    best = best_tilts(irradiation_by_tilt(hours, settings.radiation.sky_model, settings.radiation.albedo), month_days)
    uv, temp_air_c = climate.ultraviolet.hours(cell, hours), climate.air_temperature.at(cell, hours)
    uv_by_tilt = EXTRATERRESTRIAL_SHARE * irradiation_by_tilt(uv, settings.uv.sky_model, settings.uv.albedo)
    best_uv = best_tilts(uv_by_tilt, month_days)
    figures = {
        "ghi_wh_m2_day": with_year(hours.mean_day(hours.ghi), month_days),
        "tilt_deg": best.tilt_deg,
        "irradiation_wh_m2_day": best.irradiation,
        "gain_pct": best.gain_pct,
        "uv_tilt_deg": best_uv.tilt_deg,
        "uv_irradiation_wh_m2_day": best_uv.irradiation,
        "uv_gain_pct": best_uv.gain_pct,
    }
    if climate.disinfection:
        shares_pct = with_year(climate.disinfection.shares_pct(cell, hours, uv, temp_air_c), month_days)
        figures |= zip(_OF_DISINFECTION, shares_pct.T, strict=True)
    if "pv" in settings.compute.topics:
        per_day = pv.monthly_yield(block, cell, hours, temp_air_c, best.tilt_deg[_YEAR], choice.system, settings)
        figures["specific_yield_kwh_kwp"] = with_year(per_day, month_days) * np.append(month_days, month_days.sum())
    if choice.plant:
        of_plant = plants.plant_figures(block, cell, uv, uv_by_tilt, temp_air_c, choice.plant, settings)
        figures |= {name: np.append(np.full(_YEAR, np.nan), value) for name, value in of_plant.items()}
    return figures


def _rows(block: CellBlock, figures: Figures, has_month: Bools) -> tuple[pl.DataFrame, pl.DataFrame]:
    cells = np.flatnonzero(has_month.any(axis=1))
    yearly = {
        "latitude_deg": block.latitude_deg[cells],
        "longitude_deg": block.longitude_deg[cells],
        "altitude_m": block.altitude_m[cells],
        **{name: figures[name][cells, _YEAR] for name in (*_OF_BOTH, *plants.COLUMNS)},
    }
    cells, months = np.nonzero(has_month)
    monthly: dict[str, Floats | pl.Series] = {
        "latitude_deg": block.latitude_deg[cells],
        "longitude_deg": block.longitude_deg[cells],
        "period": pl.Series(MONTHS).gather(months),
        **{name: figures[name][cells, months] for name in _OF_BOTH},
    }
    return _frame(yearly).cast({"plant_tilt_deg": pl.Int32}), _frame(monthly)


def _frame(columns: Mapping[str, Floats | pl.Series]) -> pl.DataFrame:
    return pl.DataFrame(columns, nan_to_null=True).cast({"tilt_deg": pl.Int32, "uv_tilt_deg": pl.Int32})
