"""The unit of global irradiance, broadband or UV: a stated one must be possible, and an unstated one alone in that."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from jobs.feedback import DataWarning
from jobs.readers.advice import Advice
from jobs.readers.files.source import FileError
from jobs.readers.normalize.brightness import Days, Verdict, dates_in_words
from jobs.readers.normalize.magnitudes import SolarContext, stated_units
from jobs.readers.parse.layout import Column
from jobs.readers.parse.units import OVER_DAYLIGHT, Unit, named_unit
from jobs.readers.parse.variables import variable
from jobs.readers.parse.vocabulary import mentions
from tiltcore.arrays import Floats
from warehouse.language.stored import coded, joined, or_joined

WATTS = named_unit("W/m2", "irradiance")
SETTLING_DAYS = {"subdaily": 10, "daily": 20, "monthly": 20}

_ERYTHEMAL_SHARE = (0.0015, 0.008)  # of UV; read as MJ/m² an hour, it would pass for a clear sky
_TOTALS = ("kWh/m2", "MJ/m2", "Wh/m2", "kJ/m2", "J/cm2", "langley", "J/m2")
_PER_DAY = tuple(f"{total}/day" for total in _TOTALS)
# The units that are in use at each step, the commonest first.
CUSTOMARY = {
    "subdaily": ("W/m2", "kW/m2", *_TOTALS, "mW/cm2", "uW/cm2", "mW/m2", "W/cm2"),
    "daily": (*_PER_DAY, "W/m2", f"W/m2 {OVER_DAYLIGHT}", "kW/m2"),
    "monthly": (*_PER_DAY, "W/m2", "kW/m2", *(f"{total}/month" for total in _TOTALS)),
}
_CUSTOMARY_FOR_UV = ("W/m2", "kW/m2", "kJ/m2", "MJ/m2", "mW/cm2", "uW/cm2")
_CLEARLY_SUNLIT = {"subdaily": 0.6, "daily": 0.5, "monthly": 0.43}
_INDISTINGUISHABLE = np.log(1.25)
# A stated unit stands, as for a dirty sensor, while it is less wrong than any mistake of units, of which J/cm² for
# Wh/m² gives 0.36, unless another unit makes a clear sky of the values.
_DIMMEST_UNEXPLAINED, _BRIGHTEST_RIVAL = 0.4, 1.2
_MOST_NAMED = 3
_FEWEST_TELLING_DAYS = 3  # one or two days can be darker than any limit


@dataclass
class UnitQuestion:
    column: Column
    days: Days
    followers: Sequence[Column] = ()
    """Beam and diffuse that state the same unit, and so are as wrong if it is."""
    notes: list[DataWarning] = field(default_factory=list)

    def settle(self, familiar: Sequence[Unit], pooled: Callable[[], Days | None], presumed: Unit | None) -> Verdict:
        """The unit, with the stretches that do not fit it.

        If none is stated, it is one of the `familiar`, which related columns and files have; else the one that the
        values settle, alone or `pooled` with the next files; else the `presumed`, or W/m² if the header suggests it.
        """
        if self.column.unit:
            return self._as_stated()
        for verdict in map(self.days.judge, familiar):
            if verdict.is_possible and self._is_within_range(verdict.unit):
                return self._believed(verdict)
        is_short = self.days.count < SETTLING_DAYS[self.days.context.step]
        together = pooled() if is_short else None
        evidence = UnitQuestion(self.column, together) if together else self
        inferred = evidence.inferred()
        suggested = WATTS if evidence._header_suggests_watts() else None
        if self.days.context.step == "subdaily":
            presumed = presumed or suggested
        elif is_short:  # days are as often totals as means, so a few need both signs
            presumed = presumed and suggested
        else:
            presumed = presumed if presumed in [one.unit for one in self.fitting] else suggested
        if (unit := inferred or presumed) and (verdict := self.days.judge(unit)).is_possible:
            if not self._is_within_range(unit):
                raise self._unsettled()
            if rivals := [one for one in evidence.fitting if one.unit != unit]:
                note = coded(
                    "doubtful_unit",
                    "Took {header!r} in {unit}, but its values would also fit {others}. If so, name the unit with "
                    "--column.",
                    header=self.column.header,
                    unit=unit.name,
                    others=_listed(rivals),
                )
                self.notes.append(DataWarning.of(note))
            return verdict
        raise self._unsettled()

    def _as_stated(self) -> Verdict:
        stated = [self.days.judge(unit) for unit in stated_units(self.column, self.days.context)]
        possible = [one for one in stated if one.is_possible and self._is_within_range(one.unit)]
        if possible:
            return self._believed(max(possible, key=lambda one: one.is_usual))
        verdict, whole = stated[0], self.days.judge(stated[0].unit, slice(0, None))
        if not self.fitting and (verdict.is_mixed or 0 < verdict.stretch_share <= 1 / 3):
            if self.days.name.startswith(
                "uv"
            ):  # a sensor that fails is for the checks of UV, and must not cost the GHI
                return verdict
            raise self._mixed(verdict)
        has_a_rival = any(one.brightest <= _BRIGHTEST_RIVAL for one in self.fitting)
        if _DIMMEST_UNEXPLAINED <= whole.brightest < 1 and not has_a_rival:
            note = coded("doubtful_unit", "{finding}. Check its sensor and the place.", finding=self._unusual(whole))
            self.notes.append(DataWarning.of(note))
            return whole
        excess = "dim" if whole.brightest < 1 else "bright"
        cause = (
            f"In {self.column.unit}, {self.column.header!r} is far too {excess} for the sun at latitude "
            f"{self.days.context.location.latitude_deg:g}{self._measure(verdict.unit)}."
        )
        if self.days.name.startswith("uv") and _ERYTHEMAL_SHARE[0] < whole.brightest < _ERYTHEMAL_SHARE[1]:
            leaving_out = Advice("To leave it out, give", columns={self.column.header or "value": "ignore"})
            raise FileError(f"{cause} That is the size of erythemal UV, which is not loaded.", advice=[leaving_out])
        fit = f"would fit {_listed(self._options)}" if self._options else "fit no usual unit"
        raise FileError(f"{cause} Its values {fit}; check the coordinates too.", advice=self._advice())

    def _believed(self, verdict: Verdict) -> Verdict:
        """With a warning where it is possible but unlikely."""
        if verdict.days >= SETTLING_DAYS[self.days.context.step] and not verdict.is_usual and self.fitting:
            note = coded(
                "doubtful_unit",
                "{finding}. Check its unit: the values would fit {others}.",
                finding=self._unusual(verdict),
                others=_listed(self.fitting),
            )
            self.notes.append(DataWarning.of(note))
        return verdict

    def _unusual(self, verdict: Verdict) -> str:
        names = {"unit": verdict.unit.name, "header": self.column.header}
        if verdict.brightest < 1:
            finding = coded("", "In {unit}, {header!r} is unusually dim", **names)
        else:
            finding = coded("", "In {unit}, {header!r} is unusually bright", **names)
        return joined([finding, self._measure(verdict.unit)], "")

    def _is_within_range(self, unit: Unit) -> bool:
        """All that can be asked of rows without a high sun."""
        if self.days.count:
            return True
        return bool(
            np.nanquantile(self.days.context.convert(self.days.values, unit), 0.9) <= variable(self.days.name).high
        )

    @cached_property
    def _verdicts(self) -> list[Verdict]:
        """In each customary unit. Of those that mean the same at this step, only the first is kept."""
        step = self.days.context.step
        is_uv = step == "subdaily" and self.days.name.startswith("uv")
        units: list[Unit] = []
        for unit in (named_unit(text, "irradiance") for text in (_CUSTOMARY_FOR_UV if is_uv else CUSTOMARY[step])):
            if not any(np.allclose(self.days.shares(unit), self.days.shares(one), 1e-3, 0) for one in units):
                units.append(unit)
        return [self.days.judge(unit) for unit in units]

    @cached_property
    def fitting(self) -> list[Verdict]:
        """The units in which the values are a real sky's, the nearest to a clear one first."""
        usual = [one for one in self._verdicts if one.is_usual]
        if len(usual) > 1 and self.days.context.step == "daily" and self.days.count >= 300:
            # Langleys a day are twice the mean in W/m². So is the mean over daylight, but not in every season.
            bias = {one.unit: abs(self.days.seasonal_bias(one.unit)) for one in usual}
            if min(bias.values()) < 0.12:
                usual = [one for one in usual if bias[one.unit] < 0.25]
        return sorted(usual, key=_distance)

    @property
    def _options(self) -> list[Verdict]:
        """What to offer the user: the units that fit, or failing those the ones that would be believed."""
        return self.fitting or sorted((one for one in self._verdicts if one.days and one.is_possible), key=_distance)

    def inferred(self) -> Unit | None:
        """The unit that the values alone settle."""
        step = self.days.context.step
        if not (self.days.values > 0).any() or self._is_bright_in_short_rows():
            return WATTS
        sunlit = [one for one in self.fitting if one.brightest >= _CLEARLY_SUNLIT[step] * self._leeway]
        if not sunlit:
            return None
        best = sunlit[0]
        watts = next((one for one in sunlit if one.unit == WATTS and step == "subdaily"), None)
        is_short = self.days.count < SETTLING_DAYS[step]
        # Nearly all loggers use W/m², so it wins wherever no other unit is clearly better.
        if watts and abs(np.log(watts.brightest / best.brightest)) < _INDISTINGUISHABLE:
            return WATTS if not is_short or len(self.fitting) == 1 or self._has_a_clear_day() else None
        has_near_miss = any(
            best.brightest / 1.5 < one.brightest < best.brightest and not one.is_usual and one.is_possible
            for one in self._verdicts
        )
        is_too_short = is_short and (self.days.count < _FEWEST_TELLING_DAYS or self.days.name != "ghi")
        return None if is_too_short or len(self.fitting) > 1 or has_near_miss else best.unit

    def _header_suggests_watts(self) -> bool:
        """Under such a name W/m² is the custom, so a rival unit that needs a duller sky is unlikely twice over."""
        if self.days.name != "ghi" or self.days.context.step == "monthly" or not self.fitting:
            return False
        brightest = max(self.fitting, key=lambda one: one.brightest)
        return brightest.unit == WATTS and mentions(self.column.header, "${usually_in_watts}")

    @property
    def _leeway(self) -> float:
        return 0.6 if self.days.name.startswith("uv") else 1

    def _is_bright_in_short_rows(self) -> bool:
        """A few days that are bright in W/m² would be brighter still as totals of a quarter of an hour or less."""
        context = self.days.context
        if context.step != "subdaily" or context.duration_s.max() > 900 or self.days.count >= SETTLING_DAYS["subdaily"]:
            return False
        watts = self.days.judge(WATTS)
        return bool(watts.days and watts.is_possible and watts.brightest >= 0.75 and self.days.name == "ghi")

    def _has_a_clear_day(self) -> bool:
        """An overcast day in kJ/m² an hour can peak like a clear one in W/m², but is seldom as even."""
        return self.days.has_an_even_day(WATTS, 0.85 * self._leeway)

    def _unsettled(self) -> FileError:
        header = self.column.header
        if not self.fitting and (mixed := [one for one in self._verdicts if one.is_mixed]):
            return self._mixed(min(mixed, key=lambda one: one.stretch_share))
        if self._options:
            is_short = self.days.count < SETTLING_DAYS[self.days.context.step]
            why = "so few days cannot settle it" if is_short else "its values do not settle it"
            cause = f"{header!r} has no unit, and {why}. They would fit {_listed(self._options)}."
            return FileError(cause, advice=self._advice())
        if not self.days.count:
            cause = f"{header!r} has no unit, and the sun is too low in its rows to show one."
            return FileError(cause, advice=[self._naming(WATTS)])
        cause = f"{header!r} has no unit, and in none of the usual ones are its values those of sunlight at this place."
        return FileError(f"{cause} Check the coordinates, and that it is global horizontal irradiance.")

    def _mixed(self, verdict: Verdict) -> FileError:
        return FileError(
            f"In {verdict.unit.name}, {verdict.stretch_share:.0%} of the days of {self.column.header!r} are "
            f"impossible, so none is trusted: {self.stretches_in_words(verdict)}. Check the coordinates. If the unit "
            "changes, put each part in a file of its own."
        )

    def stretches_in_words(self, verdict: Verdict) -> str:
        longest = sorted(verdict.stretches, key=lambda stretch: stretch.start - stretch.stop)[:_MOST_NAMED]
        parts = []
        for stretch in sorted(longest, key=lambda stretch: stretch.start):
            dates = dates_in_words(*self.days.span(stretch))
            if self.days.judge(verdict.unit, stretch).brightest < 1:
                part = coded("", "it is too dim {dates}", dates=dates)
            else:
                part = coded("", "it is too bright {dates}", dates=dates)
            alone = (self.days.judge(one.unit, stretch) for one in self._verdicts)
            if fitting := sorted((one for one in alone if one.is_usual), key=_distance):
                part = coded("", "{finding}, where it would fit {others}", finding=part, others=_listed(fitting))
            parts.append(part)
        if more := len(verdict.stretches) - len(longest):
            parts.append(coded("", "and {count} more", count=more))
        return joined(parts)

    def _measure(self, unit: Unit) -> str:
        if not self.days.count:
            return ""
        share = self.days.judge(unit, slice(0, None)).brightest
        return coded(
            "", ": at its brightest it has {share:,g} times a clear sky's irradiance", share=float(f"{share:.2g}")
        )

    def _advice(self) -> list[Advice]:
        return [self._naming(one.unit) for one in self._options[:_MOST_NAMED]]

    def _naming(self, unit: Unit) -> Advice:
        columns = {one.header or "value": f"{one.variable}:{unit.name}" for one in (self.column, *self.followers)}
        return Advice(f"If it is in {unit.name}, give", columns=columns)


def check_modelled_ghi(ghi_w_m2: Floats, in_plane: Column, context: SolarContext) -> None:
    """A plane has no clear sky to be judged by, but the GHI that is modelled from it has."""
    if np.isnan(ghi_w_m2).all():
        return
    verdict = Days("ghi", ghi_w_m2, context).judge(WATTS, slice(0, None))
    if verdict.brightest < verdict.limits.lowest:
        raise FileError(
            f"In {in_plane.unit}, {in_plane.header!r} is far too dim for sunlight on its plane.",
            advice=[Advice("Name its true unit with", columns=None)],
        )


def _distance(verdict: Verdict) -> float:
    """From a clear sky."""
    return float(abs(np.log(verdict.brightest)))


def _listed(verdicts: list[Verdict]) -> str:
    return or_joined(one.unit.name for one in verdicts[:_MOST_NAMED])
