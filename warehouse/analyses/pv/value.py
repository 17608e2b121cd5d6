"""A system's tariff and load at the steps of a series, and what they make of its power."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from tiltcore import periods
from tiltcore.arrays import Floats
from tiltcore.periods import DAY_S
from tiltcore.pv.schedules import Schedule
from tiltcore.pv.value import Metering
from tiltcore.series import IrradianceSeries
from warehouse.civil_time import after_midnight_s, civil_s
from warehouse.engine.inputs import Inputs
from warehouse.language.stored import coded, joined
from warehouse.settings.pv import System
from warehouse.settings.tariffs import WEEKDAYS, LoadProfile, Recorded, Tariff

SETTINGS = ("tariffs", "load_profiles")

COARSE_DATA = {"daily": coded("daily", "daily data"), "monthly": coded("monthly", "monthly data")}
_FILES = (
    coded("tariff", "the tariff's file"),
    coded("export_price", "the export price's file"),
    coded("load", "the load's file"),
)


class _Schedules(NamedTuple):
    """Each is None where the settings do not give it."""

    import_price: Schedule | None
    export_price: Schedule | None
    load_kw: Schedule | None


def metering(system: System, series: IrradianceSeries, inputs: Inputs) -> Metering | None:
    """The prices and the load of each step of `series`; None for a system with neither a tariff nor a load.

    Without an export price, what a load leaves earns nothing; and with no load either, all energy has the import
    price. The analysis must declare `SETTINGS`.
    """
    if not (system.tariff or system.load):
        return None
    start_s, duration_s = _lit_parts(series)
    start_s = civil_s(start_s, inputs.site.civil_zone)
    # A typical year is stored under a year's number, but has nothing to do with that year's prices.
    is_real_year = series.years.year.tolist() != [periods.TYPICAL_YEAR] or bool(series.years.is_complete.any())

    def at_steps(schedule: Schedule | None, otherwise: Floats | float) -> Floats:
        return schedule.mean_over(start_s, duration_s, is_real_year) if schedule else np.full(len(series), otherwise)

    schedules = _schedules(system, inputs)
    import_price = at_steps(schedules.import_price, np.nan)
    export_price = at_steps(schedules.export_price, 0.0 if system.tariff and system.load else import_price)
    return Metering(import_price, export_price, at_steps(schedules.load_kw, 0.0))


def totals(system: System, series: IrradianceSeries, ac_kw: Floats, inputs: Inputs) -> dict[str, Any]:
    """The columns of `pv_yield` that follow from a tariff or a load, for each of the periods."""
    if (meter := metering(system, series, inputs)) is None:
        return {}
    columns: dict[str, Any] = {"metering_note": joined(_assumptions(system, series, inputs)) or None}
    if system.tariff:
        columns |= {"tariff": system.tariff, "currency": inputs.settings.tariffs[system.tariff].currency}
        per_h = meter.value_per_h(ac_kw)
        columns |= {"value": series.period_totals(per_h), "negative_value": series.period_totals(np.minimum(per_h, 0))}
    if system.load:
        columns |= {"load": system.load, "self_consumed_kwh": series.period_totals(meter.self_consumed_kw(ac_kw))}
    return columns


def indicative_reason(system: System, series: IrradianceSeries, inputs: Inputs) -> str | None:
    """The main cause, if there is one, for which value and self-consumption are only indicative."""
    return next(_weaknesses(system, series, inputs), None)


def _weaknesses(system: System, series: IrradianceSeries, inputs: Inputs) -> Iterator[str]:
    schedules = _schedules(system, inputs)
    if inputs.site.timezone is None and _needs_the_zone(system, inputs):
        yield coded(
            "time_zone_assumed",
            "the time zone is assumed to be {zone}, without daylight saving (site set --timezone)",
            zone=str(inputs.site.civil_zone),
        )
    for file, schedule in zip(_FILES, schedules, strict=True):
        if schedule and schedule.month_count < 12:
            yield coded(
                "file_lacks_months", "{file} covers {count} of the twelve months", file=file, count=schedule.month_count
            )
    if series.resolution != "subdaily" and (system.load or any(one and one.follows_the_clock for one in schedules)):
        yield coded(
            "hours_modelled", "the hours of the day are modelled from {data}", data=COARSE_DATA[series.resolution]
        )


def _needs_the_zone(system: System, inputs: Inputs) -> bool:
    """Not for what is the same all day, nor for a file that says its own offset from UTC."""
    tariff, load = _profiles(system, inputs)
    of_tariff, of_load = (one.recorded if one else {} for one in (tariff, load))
    export = "hourly" if tariff and tariff.export_pct is not None else "export"
    files = (of_tariff.get("hourly"), of_tariff.get(export), of_load.get("hourly"))
    return any(
        schedule and schedule.follows_the_clock and not (file and file.is_utc)
        for schedule, file in zip(_schedules(system, inputs), files, strict=True)
    )


def _assumptions(system: System, series: IrradianceSeries, inputs: Inputs) -> Iterator[str]:
    yield from _weaknesses(system, series, inputs)
    _, export_price, load_kw = _schedules(system, inputs)
    if system.tariff and not load_kw and export_price:
        yield coded("all_at_export_price", "with no load, all energy earns the export price")
    if system.tariff and not load_kw and not export_price:
        yield coded("all_at_import_price", "with no load, all energy earns the import price")
    if system.tariff and load_kw and not export_price:
        yield coded("no_export_price", "with no export price, what the load leaves earns nothing")
    if load_kw:
        yield coded("yearly_load", "the load is {kwh:,.0f} kWh a year", kwh=load_kw.yearly_total)
        minutes = max(np.median(series.duration_s), DAY_S / load_kw.rows.shape[1] * load_kw.follows_the_clock) / 60
        yield coded(
            "self_consumption_overstated",
            "means over {minutes:.0f} minutes overstate self-consumption",
            minutes=minutes,
        )


def _lit_parts(series: IrradianceSeries) -> tuple[Floats, Floats]:
    """The start and length of the part of each step with the sun up: a price after sunset earns nothing. [s]"""
    lit_s: Floats = series.duration_s.astype(float) * np.where(series.sun.lit_fraction > 0, series.sun.lit_fraction, 1)
    # From the solar day, since the first or last hours of a typical year are stored at its other end.
    midnight_s = series.day * float(DAY_S) - periods.solar_offset_s(series.location.longitude_deg)
    start_s = series.start_s - DAY_S * np.round((series.middle_s - midnight_s) / DAY_S - 0.5)
    return start_s + np.where(series.solar_hour < 12, series.duration_s - lit_s, 0), lit_s


def _profiles(system: System, inputs: Inputs) -> tuple[Tariff | None, LoadProfile | None]:
    tariff = inputs.settings.tariffs[system.tariff] if system.tariff else None
    return tariff, inputs.settings.load_profiles[system.load] if system.load else None


def _schedules(system: System, inputs: Inputs) -> _Schedules:
    (tariff, load), zone = _profiles(system, inputs), inputs.site.civil_zone
    bought, sold = inputs.once((Tariff, system.tariff), lambda: _prices(tariff, zone)) if tariff else (None, None)
    load_kw = inputs.once((LoadProfile, system.load), lambda: _load(load, zone)) if load else None
    return _Schedules(bought, sold, load_kw)


def _prices(tariff: Tariff, zone: str) -> tuple[Schedule, Schedule | None]:
    bought = _schedule(tariff, "hourly", zone)
    if tariff.export_pct is not None:
        return bought, replace(bought, rows=bought.rows * tariff.export_pct / 100)
    return bought, _schedule(tariff, "export", zone) if tariff.export or "export" in tariff.recorded else None


def _load(load: LoadProfile, zone: str) -> Schedule:
    schedule = _schedule(load, "hourly", zone)
    if load.yearly_kwh is None or not schedule.yearly_total:
        return schedule
    return replace(schedule, rows=schedule.rows * load.yearly_kwh / schedule.yearly_total)


def _schedule(profile: Tariff | LoadProfile, key: str, zone: str) -> Schedule:
    if key in profile.recorded:
        return recorded_schedule(profile.recorded[key], zone)
    exceptions = [one for one in profile.exceptions if getattr(one, key)]
    slots = max(len(getattr(one, key)) for one in (profile, *exceptions))

    def day(given: Any) -> Floats:
        return np.repeat(getattr(given, key), slots // len(getattr(given, key)))

    weeks = np.tile(day(profile), (12, 7, 1)).astype(float)
    for one in exceptions:
        weeks[np.ix_(np.array(one.months) - 1, [WEEKDAYS.index(name) for name in one.days])] = day(one)
    return Schedule(weeks.reshape(-1, slots))


def recorded_schedule(recorded: Recorded, zone: str) -> Schedule:
    values = np.array(recorded.values)
    if recorded.start_s is None:
        return Schedule(values.reshape(12 * 7, -1))
    start_s = np.array(recorded.start_s, float)
    if recorded.is_utc:
        start_s = civil_s(start_s, zone)
    elif counted := list(recorded.counted_from_s):
        midnight_s = np.array(list(recorded.counted_from_s.values()), float)
        start_s[counted] = after_midnight_s(midnight_s, start_s[counted] - midnight_s, zone)
    return Schedule.from_record(start_s, recorded.step_s, values, recorded.has_year)
