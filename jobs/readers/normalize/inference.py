"""Choosing the zone and label that a file does not state, from the sun and from the logger's other files."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from itertools import product
from statistics import median, mode

import numpy as np

from jobs.readers.advice import Advice
from jobs.readers.files.source import FileError
from jobs.readers.normalize.timeline import LABEL_POSITION
from jobs.readers.parse.layout import TRUE_SOLAR, Clock, Label, Zone
from tiltcore.periods import HOUR_S, solar_offset_s
from tiltcore.quality.clock import wrap_s
from warehouse.civil_time import band_offset_s
from warehouse.language.stored import coded

Choice = tuple[Zone, Label]

SELF_SUFFICIENT_DAYS = 14
"""A file that has this many days with a sunrise and a sunset shows its own clock."""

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
_SHORTEST_TELLING_STEP_S = 900  # the sun cannot show which end of a shorter step is labelled
_ANOTHER_CLOCK_S = 1.5 * HOUR_S  # more than summer time, or a wrong label, can explain
_WEEK_DAYS = 7
_TRUE_SOLAR_LEEWAY_S = 720


@dataclass(frozen=True)
class SunEvidence:
    """What some rows show of their clock."""

    step_s: float
    likely_label: Label
    """From where the first row stands."""
    shift_s: float | None = None
    """What the sun would add to the times, taking an unknown zone as UTC and an unknown label as the centre."""
    days: int = 0
    """How many show it."""
    is_precise: bool = False
    """It comes from many days, a clear day or the closure equation, and not only from a few sunrises and sunsets."""
    equation_s: float = 0
    """The equation of time on those days."""
    follows_equation: bool = False
    """Whether the shift changes with the equation of time, as it does on a clock of true solar time."""
    has_only_power: bool = False
    """The rows have a PV system's power and no irradiance. Their clock is checked with the results."""

    @property
    def basis(self) -> str:
        if self.shift_s is not None:
            return coded("", "from its irradiance")
        if self.has_only_power:
            return coded("", "to be checked against when the system starts and stops")
        return coded("", "with no sunrise or sunset to check against")

    @property
    def error_s(self) -> float:
        """How far clouds may have moved it. In real hourly years, one day errs by up to 71 minutes and a week by 35."""
        if self.is_precise:
            return 0
        return min(35 * 60 + 0.75 * self.step_s, 60 * (80 if self.days < 3 else 60 if self.days < _WEEK_DAYS else 40))


@dataclass(frozen=True)
class EarlierClock:
    """A convention that the logger's stored files were read with."""

    convention: str
    is_settled: bool
    """The user gave it, or a week of rows has it."""
    residual_s: float | None = None
    """What the sun would still add to those rows, while it is being checked against them."""


@dataclass(frozen=True)
class OtherFiles:
    """The same logger's. They are looked at only if a file needs them."""

    earlier: Callable[[], list[EarlierClock]] = list
    """The convention with most rows near this file's time comes first."""
    waiting: Callable[[], list[SunEvidence]] = list
    """Those that are about to be loaded."""


@dataclass(frozen=True)
class ClockQuestion:
    clock: Clock
    """What is stated."""
    own: SunEvidence
    longitude_deg: float
    in_words: Callable[[Choice], str]

    def settle(self, others: OtherFiles, familiar: Collection[str]) -> tuple[Choice, str]:
        """The zone and label, and what they rest on. `familiar` are the conventions of the file's other stations."""
        own = self.own
        if self.clock.zone is not None and self.clock.label is not None:
            return (self.clock.zone, self.clock.label), coded("", "as stated")
        earlier, basis = others.earlier(), own.basis
        unlike_earlier = coded("", "{basis}, unlike the site's earlier files", basis=basis)
        if own.days >= SELF_SUFFICIENT_DAYS:
            choice = self._best(own, {*familiar, *(one.convention for one in earlier)})
            is_new = earlier and all(one.convention != self.in_words(choice) for one in earlier)
            return choice, unlike_earlier if is_new else basis

        zones = [*self._zones(), TRUE_SOLAR] if self.clock.zone is None else self._zones()
        possible = {self.in_words(choice): choice for choice in product(zones, self._possible_labels())}
        followed = {possible[one.convention]: one for one in earlier if one.convention in possible}
        if not followed:
            pooled = _pooled(own, others.waiting())
            if pooled.days > own.days:
                basis = coded("", "from the files loaded with it")
            return self._best(pooled, familiar), basis
        for choice, one in followed.items():
            if self._fits(choice, own):
                self._check_stored(choice, one)
                return choice, coded("", "like the site's earlier files")
        best = self._best(own, ())
        if all(one.is_settled and self._misfit_s(choice, own) > _ANOTHER_CLOCK_S for choice, one in followed.items()):
            return best, unlike_earlier
        raise FileError(
            f"Its sunlight fits {self.in_words(best)}, but the site's earlier files were read as "
            f"{self.in_words(next(iter(followed)))}. If they have the same clock, load them again too. A logger that "
            "keeps summer time needs a zone's name, such as America/Santiago.",
            advice=[Advice("Give", timezone=None, label=None)],
        )

    def _check_stored(self, choice: Choice, earlier: EarlierClock) -> None:
        """The first day's guess, which later days follow, may prove wrong once there are weeks of them."""
        if earlier.residual_s is None:
            return
        shift_s = self._moved_s(choice) + earlier.residual_s
        stored = SunEvidence(self.own.step_s, self.own.likely_label, shift_s, is_precise=True)
        if not self._fits(choice, stored):
            raise FileError(
                f"The site's earlier files were read as {earlier.convention}, but together they fit "
                f"{self.in_words(self._best(stored, ()))}.",
                advice=[Advice("Load them and this one with", timezone=None, label=None)],
            )

    def _fits(self, choice: Choice, evidence: SunEvidence) -> bool:
        least_s = self._misfit_s(self._best(evidence, ()), evidence)
        return self._misfit_s(choice, evidence) <= max(evidence.error_s, least_s + _FAMILIAR_LEEWAY_S)

    def _best(self, evidence: SunEvidence, familiar: Collection[str]) -> Choice:
        """The zone and label that come nearest to the sun; of equals, UTC or the zone nearest to the longitude."""
        labels: list[Label] = [self.clock.label or evidence.likely_label]
        if self.clock.label is None and evidence.step_s >= _SHORTEST_TELLING_STEP_S and labels != ["center"]:
            labels += ["start", "end", "center"]
        choices = list(product(self._zones(), labels))
        known = [choice for choice in choices if self.in_words(choice) in familiar]
        if evidence.shift_s is None:
            usual_zone = band_offset_s(self.longitude_deg) if self.clock.zone is None else self.clock.zone
            return next(iter(known), (usual_zone, labels[0]))

        def rank(choice: Choice) -> tuple[float, float]:
            # A cloudy week can mislead by minutes; it should not make one file of a station differ from the next.
            leeway_s = _FAMILIAR_LEEWAY_S if choice in known else 0
            if not evidence.is_precise and choice[1] == "center" != labels[0]:
                leeway_s -= _FAMILIAR_LEEWAY_S  # few loggers label a centre with the full hour
            zone_s = self._zone_s(choice[0])
            distance_s = abs(zone_s - solar_offset_s(self.longitude_deg)) if zone_s else 0
            return self._misfit_s(choice, evidence) - leeway_s, distance_s

        if evidence.follows_equation:
            solar = min(((TRUE_SOLAR, label) for label in labels), key=rank)
            if self._misfit_s(solar, evidence) <= _TRUE_SOLAR_LEEWAY_S:
                return solar
        return min(choices, key=rank)

    def _zones(self) -> list[Zone]:
        if self.clock.zone is not None:
            return [self.clock.zone]
        odd_zones = (hours for hours, (west, east) in _ODD_ZONES.items() if west <= self.longitude_deg <= east)
        return [round(hours * HOUR_S) for hours in (*range(-12, 15), *odd_zones)]

    def _possible_labels(self) -> list[Label]:
        """A day that lacks its first row seems to be labelled at the end, so start and end stay open."""
        if self.clock.label:
            return [self.clock.label]
        return ["center"] if self.own.likely_label == "center" else list(LABEL_POSITION)

    def _zone_s(self, zone: Zone) -> float:
        if self.clock.zone is None and zone == TRUE_SOLAR:
            return solar_offset_s(self.longitude_deg) + self.own.equation_s
        return zone if self.clock.zone is None and isinstance(zone, int) else 0

    def _moved_s(self, choice: Choice) -> float:
        """The shift that the sun would show if the choice were right."""
        zone, label = choice
        return -self._zone_s(zone) + (0 if self.clock.label else (0.5 - LABEL_POSITION[label]) * self.own.step_s)

    def _misfit_s(self, choice: Choice, evidence: SunEvidence) -> float:
        if evidence.shift_s is None:
            return 0
        # Wrapped first, so that UTC-10 and UTC+14 tie exactly and rounding cannot choose the wrong date.
        return float(abs(wrap_s(evidence.shift_s - wrap_s(self._moved_s(choice)))))


def _pooled(own: SunEvidence, waiting: list[SunEvidence]) -> SunEvidence:
    """What a file and those that follow it show together, unless the file clearly has another clock."""
    files = [one for one in (own, *waiting) if one.step_s == own.step_s]
    label = mode(one.likely_label for one in files)
    days = sum(one.days for one in files)
    precise = [one for one in files if one.is_precise]
    shifts_s = [one.shift_s for one in (precise if precise and days < _WEEK_DAYS else files) if one.shift_s is not None]
    if not shifts_s:
        return SunEvidence(own.step_s, label)
    shift_s = shifts_s[0] + median(wrap_s(np.subtract(shifts_s, shifts_s[0])))
    if own.shift_s is not None and abs(wrap_s(own.shift_s - shift_s)) > max(own.error_s, 1.5 * _FAMILIAR_LEEWAY_S):
        return own
    return SunEvidence(own.step_s, label, shift_s, days, bool(precise) or days >= SELF_SUFFICIENT_DAYS)
