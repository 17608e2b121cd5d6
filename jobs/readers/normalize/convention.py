"""A record's time convention: as stated, else read from the sun. It places the rows in UTC."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from jobs.feedback import DataWarning
from jobs.readers.files.source import FileError
from jobs.readers.normalize.timeline import LABEL_POSITION, Timeline
from jobs.readers.normalize.zones import band_offset_s, to_utc, zone_name
from jobs.readers.parse.layout import Clock, InferenceHints, Label, Zone
from jobs.readers.parse.records import Record
from tiltcore.arrays import Floats
from tiltcore.location import Location
from tiltcore.periods import DAY_S, HOUR_S, solar_offset_s
from tiltcore.quality import clock as sun_clock
from warehouse.catalog.series import CLOCK_WITNESSES
from warehouse.frames import floats

_LABEL_WORDS = {
    "start": "labelled at the start",
    "center": "labelled at the centre",
    "end": "labelled at the end",
    "instant": "instantaneous",
}
# Zones that are no whole hour, with the longitudes where they are kept.
_ODD_ZONES = {
    -3.5: (-60, -52),
    3.5: (44, 64),
    4.5: (60, 75),
    5.5: (68, 98),
    5.75: (80, 89),
    6.5: (92, 102),
    9.5: (129, 142),
}
_FAMILIAR_LEEWAY_S = 1200
_SAMPLE_S = 400 * DAY_S
_SHORTEST_TELLING_STEP_S = 900  # the sun cannot show which end of a shorter step is labelled


@dataclass(frozen=True)
class Intervals:
    start_s: Floats
    duration_s: Floats
    convention: str
    note: DataWarning | None = None


def place_in_utc(
    record: Record, timeline: Timeline, clock: Clock, location: Location, hints: InferenceHints, trust_clock: bool
) -> Intervals:
    """`trust_clock` skips the test for a longitude of the wrong sign."""
    longitude_deg = location.longitude_deg
    if timeline.step in ("daily", "monthly"):
        start_s, end_s = (
            _midnight_utc(edge_s, clock.day_zone, longitude_deg)
            for edge_s in (timeline.label_s, timeline.label_s + timeline.duration_s)
        )
        span = "days" if timeline.step == "daily" else "months"
        return Intervals(start_s, end_s - start_s, f"{span} from midnight, {zone_name(clock.day_zone)}")

    has_offsets = clock.zone is None and "offset_s" in record.rows.columns
    if has_offsets:
        offset_s = floats(record.rows, "offset_s")
        if np.isnan(offset_s).any():
            line = record.rows["line"][int(np.isnan(offset_s).argmax())]
            raise FileError("This time lacks the offset from UTC that others have. Add it, or give --timezone.", line)
        timeline, clock = replace(timeline, label_s=timeline.label_s - offset_s), replace(clock, zone=0)
    if timeline.step == "irregular":
        clock = replace(clock, label="instant")

    shift_s = _shift_to_sun(record, timeline, clock, location)
    zone, label = _settle(clock, timeline, shift_s, longitude_deg, hints)
    if shift_s is not None and not trust_clock:
        _check_longitude_sign(shift_s, clock, zone, longitude_deg)
    start_s = _starts(timeline, zone, label, longitude_deg) + clock.lag_s
    if np.isnan(start_s).any():
        raise FileError(
            f"This time does not exist in {zone}, whose clocks skip it. If the logger keeps standard time all year, "
            "give --timezone as an offset, such as -04:00.",
            record.rows["line"][int(np.isnan(start_s).argmax())],
        )
    lag = f", {clock.lag_s / 60:+.0f} min as the file states" if clock.lag_s else ""
    convention = (f"the offsets in the file, {_LABEL_WORDS[label]}" if has_offsets else _in_words(zone, label)) + lag
    return Intervals(start_s, timeline.duration_s, convention, _assumption(clock, zone, label, shift_s is not None))


def _midnight_utc(local_s: Floats, zone: Zone, longitude_deg: float) -> Floats:
    distinct_s, place = np.unique(local_s, return_inverse=True)
    utc_s = to_utc(distinct_s, zone, longitude_deg)
    # Chile's clocks skip midnight itself.
    return np.where(np.isnan(utc_s), to_utc(distinct_s + HOUR_S, zone, longitude_deg), utc_s)[place]


def _starts(timeline: Timeline, zone: Zone, label: Label, longitude_deg: float) -> Floats:
    before_s = np.round(LABEL_POSITION[label] * timeline.duration_s)
    start_s = to_utc(timeline.label_s, zone, longitude_deg) - before_s
    if isinstance(zone, str) and label == "end":
        # Across a change of the clocks, some loggers label the end by the clock of the start.
        other_s = to_utc(timeline.label_s - before_s, zone, longitude_deg)
        return max(start_s, other_s, key=lambda times_s: len(np.unique(times_s[~np.isnan(times_s)])))
    return start_s


def _shift_to_sun(record: Record, timeline: Timeline, clock: Clock, location: Location) -> float | None:
    """What the sun would add to the times, taking an unknown zone as UTC and an unknown label as the centre."""
    if timeline.step != "subdaily":
        return None
    start_s = _starts(timeline, clock.zone or 0, clock.label or "center", location.longitude_deg)
    witness = next(
        (name for name in CLOCK_WITNESSES if name in record.rows.columns and record.rows[name].count()), None
    )
    if witness is None:
        return None
    values = floats(record.rows, witness)
    first_s = np.nanmin(np.where(np.isnan(values), np.nan, start_s), initial=np.inf)
    sample = np.flatnonzero((start_s >= first_s) & (start_s < first_s + _SAMPLE_S))
    sample = sample[np.unique(start_s[sample], return_index=True)[1]]
    rows = record.rows[sample]
    # The closure needs the three components in one unit, which is not yet known.
    units = {column.unit for column in record.columns if column.variable in ("ghi", "dni", "dhi")}
    dni, dhi = (floats(rows, name if witness == "ghi" and len(units) == 1 else "") for name in ("dni", "dhi"))
    offsets = sun_clock.daily_offsets(start_s[sample], timeline.duration_s[sample], values[sample], dni, dhi, location)
    return sun_clock.prevailing_s(offsets)


def _settle(
    clock: Clock, timeline: Timeline, shift_s: float | None, longitude_deg: float, hints: InferenceHints
) -> tuple[Zone, Label]:
    """The zone and label that come nearest to the sun; of equals, UTC or the zone nearest to the longitude."""
    step_s = float(np.median(timeline.duration_s))
    labels: list[Label] = [clock.label or _likely_label(timeline.label_s, step_s)]
    if clock.label is None and step_s >= _SHORTEST_TELLING_STEP_S and labels != ["center"]:
        labels += ["start", "end", "center"]
    odd_zones = (hours for hours, (west, east) in _ODD_ZONES.items() if west <= longitude_deg <= east)
    zones: list[Zone] = [round(hours * HOUR_S) for hours in (*range(-12, 15), *odd_zones)]
    candidates = list(product(zones if clock.zone is None else [clock.zone], labels))
    familiar = [candidate for candidate in candidates if _in_words(*candidate) in hints.conventions]
    if shift_s is None:
        return next(iter(familiar), (band_offset_s(longitude_deg) if clock.zone is None else clock.zone, labels[0]))

    def misfit(candidate: tuple[Zone, Label]) -> tuple[float, float]:
        zone, label = candidate
        zone_s = zone if clock.zone is None and isinstance(zone, int) else 0
        moved_s = -zone_s + (0 if clock.label else (0.5 - LABEL_POSITION[label]) * step_s)
        # A cloudy week can mislead by minutes; it should not make one file of a station differ from the next.
        leeway_s = _FAMILIAR_LEEWAY_S if candidate in familiar else 0
        distance_s = abs(zone_s - solar_offset_s(longitude_deg)) if zone_s else 0
        return float(abs(sun_clock.wrap_s(shift_s - moved_s))) - leeway_s, distance_s

    return min(candidates, key=misfit)


def _in_words(zone: Zone, label: Label) -> str:
    return f"{zone_name(zone)}, {_LABEL_WORDS[label]}"


def _likely_label(label_s: Floats, step_s: float) -> Label:
    """From where a file's first row stands: 00:00 starts a day, and 00:30 centres its first hour."""
    first_s = label_s.min() % DAY_S
    if first_s % step_s == step_s / 2:
        return "center"
    return "end" if first_s == step_s else "start"


def _check_longitude_sign(shift_s: float, clock: Clock, zone: Zone, longitude_deg: float) -> None:
    if (
        clock.zone is None
        and isinstance(zone, int)
        and (not zone or abs(zone - solar_offset_s(longitude_deg)) < 3 * HOUR_S)
    ):
        return
    if (
        abs(shift_s) > 1.25 * HOUR_S
        and abs(sun_clock.wrap_s(shift_s + 2 * solar_offset_s(longitude_deg))) < 0.75 * HOUR_S
    ):
        raise FileError(
            f"Its sunlight is {abs(shift_s) / HOUR_S:.1f} hours from the sun at longitude {longitude_deg:g}, but fits "
            f"{-longitude_deg:g}. East is positive: give --lon {-longitude_deg:g}, or else the right --timezone."
        )


def _assumption(clock: Clock, zone: Zone, label: Label, has_evidence: bool) -> DataWarning | None:
    if clock.zone is None and clock.label is None:
        unstated, flags = "time zone or label position", "--timezone and --label"
    elif clock.zone is None:
        unstated, flags = "time zone", "--timezone"
    elif clock.label is None:
        unstated, flags = "label position", "--label"
    else:
        return None
    basis = "from its irradiance" if has_evidence else "with no sunrise or sunset to check against"
    assumed = _in_words(zone, label) if clock.zone is None else _LABEL_WORDS[label]
    note = f"It states no {unstated}. Assumed {assumed}, {basis}; override with {flags}."
    return DataWarning("assumed_clock", note)
