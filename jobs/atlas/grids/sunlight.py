"""A grid's irradiance in W/m² and in UTC. Its unit and the labels of its times are checked against the sun."""

from dataclasses import replace

import numpy as np

from jobs.atlas.grids.fields import Field, Steps
from jobs.atlas.grids.time_labels import clock_shift_s
from jobs.readers.files.source import FileError
from jobs.readers.normalize.brightness import Days, dates_in_words
from jobs.readers.normalize.global_units import CUSTOMARY
from jobs.readers.normalize.magnitudes import SolarContext
from jobs.readers.parse.units import Unit, find_unit, named_unit
from jobs.readers.parse.variables import VARIABLES
from tiltcore import periods
from tiltcore.arrays import Bools, Floats, Ints
from tiltcore.location import Location
from tiltcore.periods import DAY_S, HOUR_S
from tiltcore.sunshine import extraterrestrial
from warehouse.language.stored import coded, ncoded

_TWILIGHT_W_M2 = 30
_NOT_IN_GRIDS = ("langley/month", "J/cm2/month")
_HOW_TO_STATE = "State the true unit in its attribute `units`, its header or the file's name, as in ghi_kWh_m2_day."


def settle_ghi(field: Field, notes: list[str]) -> tuple[Field, Unit]:
    """The field on its true steps, and its unit. The values are not yet converted."""
    cells = field.sample()
    field = with_era5_totals(field, notes)
    unit = _unit(field, cells, notes)
    if field.steps.resolution == "subdaily":
        field = replace(field, steps=field.steps.shifted(clock_shift_s(field, cells, notes)))
    return field, unit


def in_watts(field: Field, unit: Unit) -> Field:
    """With NaN for impossible values, such as fill codes that the file does not declare."""
    factor = unit.convert(np.ones(len(field.steps)), field.steps.duration_s).astype(np.float32)
    limits = VARIABLES["ghi"]
    # A code of −1 or −9 would pass for the noise of a night, which only steps of under a day have.
    low = limits.low if field.steps.resolution == "subdaily" else -0.5

    def convert(values: Floats) -> Floats:
        values *= factor
        values[(values < low) | (values > limits.high)] = np.nan
        return np.maximum(values, 0, out=values)

    return field.then(convert)


def within_the_sun(ghi: Field, notes: list[str]) -> Field:
    """Without days and months that are brighter than the top of the atmosphere, or 0 although the sun rises.

    They are slips of the hand, or the sea in a raster that declares no fill value. Hours are checked when computed.
    """
    steps, lattice = ghi.steps, ghi.lattice
    if steps.resolution == "subdaily":
        return ghi
    first_day, last_day = (_day_of_year(steps.start_s + after_s) for after_s in (0, steps.duration_s - 1))
    year = np.array(
        [extraterrestrial(latitude, np.arange(1, 367)).extraterrestrial_wh_m2 / 24 for latitude in lattice.latitude_deg]
    )

    def is_impossible(cells: Ints, values: Floats) -> Bools:
        row = cells[:, None] // lattice.shape[1]
        ends = year[row, first_day - 1], year[row, last_day - 1]
        is_too_bright = values > np.maximum(*ends) + _TWILIGHT_W_M2
        return np.asarray(is_too_bright | (values == 0) & (np.minimum(*ends) > _TWILIGHT_W_M2))

    def read(cells: Ints) -> Floats:
        values = ghi.read(cells)
        values[is_impossible(cells, values)] = np.nan
        values[~(values > 0).any(axis=1)] = np.nan
        return values

    parts = ghi.split(np.arange(lattice.size))
    if count := sum(int(is_impossible(cells, ghi.read(cells)).sum()) for cells in parts):
        notes.append(
            ncoded(
                "values_left_out",
                "Left out {count:,} value of {name}: 0, or more than the sun gives.",
                "Left out {count:,} values of {name}: 0, or more than the sun gives.",
                count,
                name=repr(ghi.first.name),
            )
        )
    return replace(ghi, read=read)


def _day_of_year(time_s: Floats) -> Ints:
    day = (time_s // DAY_S).astype(np.int64)
    return day - periods.first_day(periods.month_of(day) // 12 * 12) + 1


def stated_units(field: Field) -> list[Unit]:
    """What the stated unit may mean. ERA5 and others write J/m² for a month's mean day, and for a day's mean hour."""
    text, resolution = field.first.meaning.unit, field.steps.resolution
    if not text:
        return []
    if (unit := find_unit(text, "irradiance")) is None:
        raise FileError(f"{text!r} is no unit of irradiance, so {field.first.name!r} cannot be read. {_HOW_TO_STATE}")
    if unit.time_power == 0 or resolution == "subdaily" or unit.name.endswith("/month"):
        return [unit]
    hourly = [unit.per("h", HOUR_S)] if field.first.source == "era5" else []
    return [unit, unit.per("day", DAY_S), *hourly] if resolution == "monthly" else [unit, *hourly]


def with_era5_totals(field: Field, notes: list[str]) -> Field:
    """ERA5's values are of the hour that ends at the stamp, whatever the spacing. ERA5-Land's run from 00:00 UTC."""
    steps, times = field.steps, field.first.times
    if field.first.source != "era5" or times.step_s:
        return field
    if steps.resolution == "daily" and np.any(field.stamp_s % DAY_S):
        raise FileError("It has one hour of each day. Download every hour, or daily or monthly means.")
    if steps.resolution != "subdaily":
        return field
    # An hourly value falls every afternoon. A running total holds until midnight.
    is_first = steps.start_s % DAY_S == 0
    follows = ~is_first & (np.diff(steps.start_s, prepend=np.nan) == steps.duration_s)
    values = np.nan_to_num(field.read(field.sample()))
    before, noise = np.roll(values, 1, axis=1), 1e-3 * values.max()
    changes = (values - before)[follows & (before > 20 * noise)]
    if len(changes) and np.mean(changes < -noise) < 0.02:
        notes.append(
            coded(
                "running_totals",
                "{name} has totals that run from 00:00 UTC, as in ERA5-Land.",
                name=repr(field.first.name),
            )
        )
        keep = np.where(follows, 1, np.nan).astype(np.float32)
        return field.then(lambda totals: np.where(is_first, totals, totals - np.roll(totals, 1, axis=1) * keep))
    if steps.duration_s[0] <= HOUR_S:
        return field
    hours = replace(steps, start_s=field.stamp_s - HOUR_S, duration_s=np.full(len(steps), float(HOUR_S)))
    return replace(field, steps=hours)


def _unit(field: Field, cells: Ints, notes: list[str]) -> Unit:
    steps, name = field.steps, field.first.name
    judged = []
    for values, latitude_deg, longitude_deg in zip(field.read(cells), *field.lattice.centres(cells), strict=True):
        # Days and months begin at the cell's own midnight.
        start_s = steps.start_s - (0 if steps.resolution == "subdaily" else 240 * longitude_deg)
        context = SolarContext(steps.resolution, start_s, steps.duration_s, Location(latitude_deg, longitude_deg))
        days = Days("ghi", values.astype(float), context)
        judged += [days] if days.count else []
    stated = stated_units(field)
    if not judged:
        if len(stated) == 1:
            return stated[0]
        raise FileError(f"{name!r} has too little sunlight to show its unit. {_HOW_TO_STATE}")

    def usual_share(unit: Unit) -> float:
        return float(np.mean([days.judge(unit).is_usual for days in judged]))

    if possible := [unit for unit in stated if np.mean([days.judge(unit).is_possible for days in judged]) >= 0.75]:
        unit = max(possible, key=usual_share)
        _require_one_unit(name, unit, judged)
        if len(stated) > 1 and unit != stated[0]:
            notes.append(
                coded("unit_from_values", "{name} is in {unit}, as its values show.", name=repr(name), unit=unit.name)
            )
        return unit
    fitting = [unit for unit in _customary_units(steps) if usual_share(unit) > 0.5]
    if not stated and len(fitting) == 1:
        _require_one_unit(name, fitting[0], judged)
        notes.append(
            coded(
                "unit_from_values",
                "{name} states no unit. Only {unit} makes sunlight of its values.",
                name=repr(name),
                unit=fitting[0].name,
            )
        )
        return fitting[0]
    cause = f"In {stated[0].name}, {name!r} is not what the sun gives there." if stated else f"{name!r} has no unit."
    fit = f"would fit {' or '.join(unit.name for unit in fitting)}" if fitting else "fit no usual unit"
    check = "" if fitting and not stated else " Check too that it is GHI, and that north and east are positive."
    raise FileError(f"{cause} Its values {fit}. {_HOW_TO_STATE}{check}")


def _customary_units(steps: Steps) -> list[Unit]:
    """Of those that mean the same at these steps, only the commonest."""
    by_size: dict[str, Unit] = {}
    for text in CUSTOMARY[steps.resolution]:
        unit = named_unit(text, "irradiance")
        if not unit.basis and text not in _NOT_IN_GRIDS:
            by_size.setdefault(f"{unit.convert(np.ones(1), steps.duration_s[:1])[0]:.4g}", unit)
    return list(by_size.values())


def _require_one_unit(name: str, unit: Unit, judged: list[Days]) -> None:
    """One file among many may have been converted, and have kept its attributes."""
    odd = [(days, stretches[0]) for days in judged if (stretches := days.judge(unit).stretches)]
    if len(odd) > 0.75 * len(judged):
        days, stretch = odd[0]
        raise FileError(
            f"In {unit.name}, {name!r} is not what the sun gives {dates_in_words(*days.span(stretch))}. Check the unit "
            "of those dates, or leave them out."
        )
