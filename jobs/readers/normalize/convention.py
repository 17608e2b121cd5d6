"""A record's time convention: as stated, else read from the sun. It places the rows in UTC."""

from dataclasses import dataclass, replace

import numpy as np

from jobs.feedback import DataWarning
from jobs.readers.advice import Advice
from jobs.readers.files.source import FileError
from jobs.readers.normalize.clock_words import LABEL_WORDS, OWN_OFFSETS, SPAN_WORDS, lag_words
from jobs.readers.normalize.inference import SELF_SUFFICIENT_DAYS, Choice, ClockQuestion, OtherFiles, SunEvidence
from jobs.readers.normalize.timeline import LABEL_POSITION, Timeline
from jobs.readers.normalize.zones import equation_of_time_s, to_utc, zone_name
from jobs.readers.parse.layout import TRUE_SOLAR, Clock, InferenceHints, Label, Zone
from jobs.readers.parse.records import Record
from jobs.readers.parse.variables import POWERS
from tiltcore.arrays import Floats
from tiltcore.location import Location
from tiltcore.periods import DAY_S, HOUR_S, solar_offset_s
from tiltcore.quality import clock as sun_clock
from warehouse.catalog.series import CLOCK_WITNESSES
from warehouse.frames import floats
from warehouse.language.stored import and_joined, coded, joined

_SAMPLE_S = 400 * DAY_S
_LEAST_EQUATION_SPREAD_S = 120
_LARGEST_SLOPE_ERROR = 0.1  # clouds err alike for weeks, so a slope of −1 must be many such errors from 0


@dataclass(frozen=True)
class Intervals:
    start_s: Floats
    duration_s: Floats
    convention: str
    note: DataWarning | None = None


def place_in_utc(
    record: Record,
    timeline: Timeline,
    clock: Clock,
    location: Location,
    hints: InferenceHints,
    others: OtherFiles,
    trust_clock: bool,
) -> Intervals:
    """`trust_clock` skips the test for a longitude of the wrong sign."""
    longitude_deg = location.longitude_deg
    if timeline.step in ("daily", "monthly"):
        start_s, end_s = (
            _midnight_utc(edge_s, clock.day_zone, longitude_deg)
            for edge_s in (timeline.label_s, timeline.label_s + timeline.duration_s)
        )
        return Intervals(start_s, end_s - start_s, f"{SPAN_WORDS[timeline.step]}, {zone_name(clock.day_zone)}")

    has_offsets = clock.zone is None and "offset_s" in record.rows.columns
    lag = f", {lag_words(clock.lag_s / 60)}" if clock.lag_s else ""

    def in_words(choice: Choice) -> str:
        return f"{OWN_OFFSETS if has_offsets else zone_name(choice[0])}, {LABEL_WORDS[choice[1]]}{lag}"

    evidence = sun_evidence(record, timeline, clock, location)
    timeline, clock = _as_stated(record, timeline, clock)
    (zone, label), basis = ClockQuestion(clock, evidence, longitude_deg, in_words).settle(others, hints.conventions)
    if evidence.shift_s is not None and not trust_clock:
        _check_longitude_sign(evidence.shift_s, clock, zone, longitude_deg)
    start_s = _starts(timeline, zone, label, longitude_deg) + clock.lag_s
    if np.isnan(start_s).any():
        raise FileError(
            f"This time does not exist in {zone}, whose clocks skip it.",
            record.rows["line"][int(np.isnan(start_s).argmax())],
            advice=[Advice("If the logger keeps standard time all year, give its offset with", timezone=None)],
        )
    return Intervals(start_s, timeline.duration_s, in_words((zone, label)), _assumption(clock, zone, label, basis))


def _as_stated(record: Record, timeline: Timeline, clock: Clock) -> tuple[Timeline, Clock]:
    """With what the rows themselves state: their offsets from UTC, or that they are samples."""
    if clock.zone is None and "offset_s" in record.rows.columns:
        offset_s = floats(record.rows, "offset_s")
        if np.isnan(offset_s).any():
            line = record.rows["line"][int(np.isnan(offset_s).argmax())]
            cause = "This time lacks the offset from UTC that others have."
            raise FileError(cause, line, advice=[Advice("Add it, or give", timezone=None)])
        timeline, clock = replace(timeline, label_s=timeline.label_s - offset_s), replace(clock, zone=0)
    return timeline, replace(clock, label="instant") if timeline.step == "irregular" else clock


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


def sun_evidence(record: Record, timeline: Timeline, clock: Clock, location: Location) -> SunEvidence:
    """What a record's rows show of their clock."""
    timeline, clock = _as_stated(record, timeline, clock)
    step_s = float(np.median(timeline.duration_s))
    if timeline.step != "subdaily":
        return SunEvidence(step_s, "instant")
    unlit = SunEvidence(step_s, _likely_label(timeline.label_s, step_s))
    start_s = _starts(timeline, clock.zone or 0, clock.label or "center", location.longitude_deg)
    witness = next(
        (name for name in CLOCK_WITNESSES if name in record.rows.columns and record.rows[name].count()), None
    )
    if witness is None:
        return replace(unlit, has_only_power=any(name in record.rows.columns for name in POWERS))
    values = floats(record.rows, witness)
    first_s = np.nanmin(np.where(np.isnan(values), np.nan, start_s), initial=np.inf)
    sample = np.flatnonzero((start_s >= first_s) & (start_s < first_s + _SAMPLE_S))
    sample = sample[np.unique(start_s[sample], return_index=True)[1]]
    rows = record.rows[sample]
    # The closure needs the three components in one unit, which is not yet known.
    units = {column.unit for column in record.columns if column.variable in ("ghi", "dni", "dhi")}
    dni, dhi = (floats(rows, name if witness == "ghi" and len(units) == 1 else "") for name in ("dni", "dhi"))
    start_s, duration_s, values = start_s[sample], timeline.duration_s[sample], values[sample]
    offsets = sun_clock.daily_offsets(start_s, duration_s, values, dni, dhi, location)
    days = len(np.unique(offsets.midnight_s))
    is_precise = days >= SELF_SUFFICIENT_DAYS or bool(offsets.is_closure.any())
    shift_s = sun_clock.prevailing_s(offsets)
    if days and not is_precise:
        known = ~np.isnan(values)
        clear_s = sun_clock.clear_day_offsets(start_s[known], duration_s[known], values[known], location)
        if len(clear_s):
            shift_s, is_precise = float(np.median(clear_s)), True
    evidence = replace(unlit, shift_s=shift_s, days=days, is_precise=is_precise)
    return _with_equation_of_time(evidence, offsets) if days and clock.zone is None else evidence


def _with_equation_of_time(evidence: SunEvidence, offsets: sun_clock.Offsets) -> SunEvidence:
    """On a clock of true solar time, the days' offsets fall by as much as the equation of time rises."""
    equation_s = equation_of_time_s(offsets.midnight_s + DAY_S / 2)
    evidence = replace(evidence, equation_s=float(np.median(equation_s)))
    apart_s = sun_clock.wrap_s(offsets.offset_s - (evidence.shift_s or 0))
    is_near = np.abs(apart_s) < 0.75 * HOUR_S  # not summer time
    apart_s, change_s = apart_s[is_near], equation_s[is_near] - evidence.equation_s
    if len(apart_s) < SELF_SUFFICIENT_DAYS or change_s.std() < _LEAST_EQUATION_SPREAD_S:
        return evidence
    (slope, _), covariance = np.polyfit(change_s, apart_s, 1, cov=True)
    if abs(slope + 1) > 0.35 or np.sqrt(covariance[0, 0]) > _LARGEST_SLOPE_ERROR:
        return evidence
    shift_s = (evidence.shift_s or 0) + float(np.median(apart_s + change_s))
    return replace(evidence, shift_s=shift_s, follows_equation=True)


def _likely_label(label_s: Floats, step_s: float) -> Label:
    """From where a file's first row stands: 00:00 starts a day, and 00:30 centres its first hour."""
    first_s = label_s.min() % DAY_S
    if first_s % step_s == step_s / 2:
        return "center"
    return "end" if first_s == step_s else "start"


def _check_longitude_sign(shift_s: float, clock: Clock, zone: Zone, longitude_deg: float) -> None:
    if zone == TRUE_SOLAR and clock.zone is None:
        return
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
            f"{-longitude_deg:g}. East is positive.",
            advice=[
                Advice("If the sign is wrong, give", longitude_deg=float(-longitude_deg)),
                Advice("If the clock is wrong, give the right", timezone=None),
            ],
        )


def _assumption(clock: Clock, zone: Zone, label: Label, basis: str) -> DataWarning | None:
    flags: str
    if clock.zone is None and clock.label is None:
        unstated, flags = coded("", "time zone or label position"), and_joined(["--timezone", "--label"])
    elif clock.zone is None:
        unstated, flags = coded("", "time zone"), "--timezone"
    elif clock.label is None:
        unstated, flags = coded("", "label position"), "--label"
    else:
        return None
    note = coded(
        "assumed_clock",
        "It states no {unstated}. Assumed {assumed}, {basis}; override with {flags}.",
        unstated=unstated,
        assumed=joined([zone_name(zone), LABEL_WORDS[label]], ", ") if clock.zone is None else LABEL_WORDS[label],
        basis=basis,
        flags=flags,
    )
    return DataWarning.of(note)
