"""A site's irradiance in one band, as every analysis takes it. `tiltcore.preparation` makes it from raw arrays."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from tiltcore import intervals, periods
from tiltcore.arrays import Bools, Floats, Ints, run_starts, safe_divide, sum_by_group
from tiltcore.days import Days
from tiltcore.deferred import Deferred
from tiltcore.irradiance.components import Irradiance, complete_irradiance
from tiltcore.irradiance.horizon import Horizon
from tiltcore.irradiance.mounting import UNSHADED, Mounting
from tiltcore.irradiance.planes import Plane
from tiltcore.irradiance.sky import sky_terms
from tiltcore.irradiance.transposition import PlaneGeometry
from tiltcore.location import Location
from tiltcore.periods import HOUR_S
from tiltcore.quality.coverage import LEAST_DAY, WHOLE_DAY
from tiltcore.solarposition import Sun, sun_at_ends, sun_position

if TYPE_CHECKING:
    from tiltcore.irradiance import tilts
else:
    tilts = Deferred("tiltcore.irradiance.tilts")

COMPONENTS = ("ghi_w_m2", "dni_w_m2", "dhi_w_m2")
STEP_FIELDS = (
    "start_utc",
    "duration_s",
    "day",
    *COMPONENTS,
    "is_observed",
    "is_split_modelled",
    "weight_h",
    "day_share",
)
STEPS_AT_ONCE = 200_000

_SUMMED = ("duration_s", "weight_h", "day_share")
_MOST_STEPS_CACHED = 100_000
_SUNS_AT_ONCE = 20_000  # whose terms stay in the processor's cache


class Accumulator(Protocol):
    """What sums irradiance by group, as `SkyMap` and `Trackers` do."""

    def add(self, irradiance: Irradiance, group: Ints, hours: Floats, albedo: Floats | float) -> None: ...


class Months(NamedTuple):
    """The twelve calendar months, each averaged over the years in which it is covered well enough to use."""

    days: Floats
    year_count: Floats
    coverage_pct: Floats
    horizontal_wh_m2_day: Floats
    albedo: Floats


class Years(NamedTuple):
    """The solar years that a record touches. A complete one is real, has every month, and is 90 % covered."""

    year: Ints
    coverage_pct: Floats
    is_complete: Bools


@dataclass(frozen=True, eq=False)
class IrradianceSeries:
    """Checked GHI, DNI and DHI in steps of up to an hour, on the corrected clock, with gaps filled.

    The first ten attributes have one value for each step, in order of time. They are single precision, as in a
    warehouse, so a series gives the same results whether or not it has been stored.

    Attributes
    ----------
    start_utc, duration_s : The step.
    day : The site's solar day, in days since 1970.
    ghi_w_m2, dni_w_m2, dhi_w_m2 : Means over the step.
    is_observed : True for a loaded value. False for a gap that was filled, and for an hour cut from a day or a month.
    is_split_modelled : True where beam and diffuse come from GHI alone.
    weight_h : Hours that the step counts for in the mean day of its month, in its own year.
    day_share : The step's share, 0 to 1, of its day's extraterrestrial irradiation; 0 in a filled gap.
    resolution : That of the input: `subdaily`, `daily` or `monthly`.
    sky_model : The default one for transposition.
    band_share : The band's share of extraterrestrial irradiance; 1 for broadband.
    horizon : The horizon to apply, unless its shade is in the values already.
    clearness_error : The standard error of a day's clearness index, where daily totals are estimated.
    whole_days : In a part of a series, the whole one's `days`.
    """

    start_utc: NDArray[np.datetime64]
    duration_s: Ints
    day: Ints
    ghi_w_m2: Floats
    dni_w_m2: Floats
    dhi_w_m2: Floats
    is_observed: Bools
    is_split_modelled: Bools
    weight_h: Floats
    day_share: Floats
    location: Location
    months: Months
    years: Years
    resolution: str
    sky_model: str
    band_share: float = 1.0
    horizon: Horizon | None = None
    clearness_error: float = 0
    whole_days: Days | None = None

    def __len__(self) -> int:
        return len(self.day)

    def __getitem__(self, steps: Bools | Ints | slice) -> Self:
        selected: dict[str, Any] = {name: getattr(self, name)[steps] for name in STEP_FIELDS}
        return replace(self, **selected, whole_days=self.days)

    @cached_property
    def daytime(self) -> Self:
        """The steps with irradiance or with the sun up, averaged to at least ten minutes.

        Reactors and panels need no finer. The methods that give or take a value for each step are meant for this.
        """
        return self.averaged._lit()

    @property
    def averaged(self) -> Self:
        """All steps, the night's too, averaged to at least ten minutes."""
        first = intervals.ten_minute_groups(self.start_s, self.day)
        if len(first) == len(self):
            return self
        # A piece at a time bounds the memory.
        groups = np.array_split(first, 1 + len(self) // STEPS_AT_ONCE)
        edges = [*(int(some[0]) for some in groups), len(self)]
        pieces = [self[a:b]._means(some - a) for some, (a, b) in zip(groups, pairwise(edges), strict=True)]
        means: dict[str, Any] = {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}
        return replace(self[first], **means)

    def _means(self, first: Ints) -> dict[str, Floats | Bools]:
        """The fields that differ within the groups of steps that begin at `first`."""
        means = {name: intervals.group_means(getattr(self, name), first, self.duration_s) for name in COMPONENTS}
        sums = {name: intervals.group_sums(getattr(self, name), first) for name in _SUMMED}
        return {**means, **sums, "is_observed": np.logical_and.reduceat(self.is_observed, first)}

    @property
    def piece_length(self) -> int:
        """How many steps to work on at once. Only a record of minutes is cut, to bound the memory."""
        return len(self) if (self.duration_s >= intervals.GROUP_S).all() else STEPS_AT_ONCE

    def pieces(self) -> Iterator[Self]:
        """The steps of `daytime` before they are averaged, `piece_length` at a time."""
        if (self.duration_s >= intervals.GROUP_S).all():
            yield self.daytime
            return
        for first in range(0, len(self), STEPS_AT_ONCE):
            piece = self[first : first + STEPS_AT_ONCE]
            # A loaded step without a share of its day is at night, which spares finding its sun.
            is_dark = piece.is_observed & (piece.day_share == 0) & (piece.ghi_w_m2 == 0) & (piece.dni_w_m2 == 0)
            yield piece[~is_dark]._lit()

    def in_another_band(self, ghi_w_m2: Floats, dni_w_m2: Floats, dhi_w_m2: Floats, band_share: float) -> Self:
        """The same steps, under the same sun."""
        other = replace(self, ghi_w_m2=ghi_w_m2, dni_w_m2=dni_w_m2, dhi_w_m2=dhi_w_m2, band_share=band_share)
        vars(other).update(sun=self.sun, month=self.month)  # which fills its caches
        return other

    def _lit(self) -> Self:
        is_lit = self.sun.is_up | (self.ghi_w_m2 > 0)
        lit = self[is_lit]
        vars(lit)["sun"] = self.sun[is_lit]  # which fills its cache
        return lit

    @property
    def start_s(self) -> Floats:
        return np.asarray(self.start_utc.view(np.int64) / 1e6)

    @cached_property
    def middle_s(self) -> Floats:
        return self.start_s + self.duration_s / 2

    @cached_property
    def month(self) -> Ints:
        """From 0 for January."""
        return periods.calendar_month(self.day)

    @cached_property
    def solar_hour(self) -> Floats:
        """Of the step's middle, in mean solar time."""
        return periods.solar_hour(self.middle_s, self.location.longitude_deg)

    @cached_property
    def sun(self) -> Sun:
        return cached_sun_position(self.start_s, self.duration_s.astype(float), self.location)

    @cached_property
    def irradiance(self) -> Irradiance:
        """As `whole_spectrum` gives it."""
        return whole_spectrum(self.ghi_w_m2, self.dni_w_m2, self.dhi_w_m2, self.sun, self.band_share)

    @cached_property
    def albedo(self) -> Floats:
        return self.months.albedo[self.month]

    @cached_property
    def mean_day_h(self) -> Floats:
        """Hours that each step counts for in its calendar month's mean day, over all years."""
        return mean_day_h(self.weight_h, self.months.year_count[self.month])

    @property
    def is_usable(self) -> Bools:
        """For each calendar month, whether it has a result."""
        return self.months.year_count > 0

    @property
    def complete_years(self) -> Ints:
        return self.years.year[self.years.is_complete].astype(np.int64)

    @cached_property
    def days(self) -> Days:
        """All days from the first with a step to the last."""
        if self.whole_days is not None:
            return self.whole_days
        first, starts = int(self.day.min()), run_starts(self.day)

        def by_day(values: Floats) -> Floats:
            return sum_by_group(self.day[starts] - first, np.add.reduceat(values, starts, dtype=float), 0)

        coverage, is_in_mean = by_day(self.day_share).round(5), by_day(self.weight_h) > 0
        if self.resolution == "monthly":  # which says nothing about any one of its days
            coverage = np.zeros_like(coverage)
        is_known, scatter = coverage >= LEAST_DAY, np.zeros(len(coverage))
        if self.clearness_error:
            extra, ghi = by_day(self.sun.ghi_extra * self.duration_s), by_day(self.irradiance.ghi * self.duration_s)
            scatter = safe_divide(self.clearness_error * extra, ghi).clip(0, 1) * is_known
        is_observed = coverage >= WHOLE_DAY
        return Days(first, is_observed, is_in_mean & ~is_known, is_in_mean | is_observed, scatter)

    def accumulate(self, *accumulators: Accumulator, clock_error_s: float | None = None) -> None:
        """Add the steps at their own length, grouped by calendar month and weighted for its mean day.

        `clock_error_s` moves the sun as a wrong clock would. That also misleads a modelled split, which is where most
        of its harm comes from. With any value, 0 too, that split is Erbs-Driesse's.
        """
        for piece in self.pieces():
            irradiance = piece.irradiance if clock_error_s is None else piece._with_clock_error(clock_error_s)
            for accumulator in accumulators:
                accumulator.add(irradiance, piece.month, self.band_share * piece.mean_day_h, piece.albedo)

    def _with_clock_error(self, error_s: float) -> Irradiance:
        sun = self.sun
        if error_s:
            sun = cached_sun_position(self.start_s + error_s, self.duration_s.astype(float), self.location)
        dni, dhi = np.where(self.is_split_modelled, np.nan, [self.irradiance.dni, self.irradiance.dhi])
        return complete_irradiance(self.irradiance.ghi, dni, dhi, sun)

    def poa(self, tilt_deg: Floats | float, azimuth_deg: float, mounting: Mounting = UNSHADED) -> Floats:
        """Calculate each step's irradiance on a plane. `tilt_deg` broadcasts against the steps. [W/m²]"""
        return self.tracked_poa(lambda _: (tilt_deg, azimuth_deg), mounting)

    def irradiation_by_tilt(
        self, azimuths_deg: Sequence[float], group: Ints, hours: Floats, group_count: int
    ) -> Floats:
        """Sum `poa` times each step's `hours` by group, on every whole tilt, shape (azimuths, groups, 91). [Wh/m²]"""
        around = self.sky_model, self.albedo, self.horizon
        weights = self.band_share * hours
        return tilts.irradiation_by_tilt(self.irradiance, azimuths_deg, *around, group, weights, group_count)

    def tracked_poa(self, plane: Callable[[Sun], Plane], mounting: Mounting = UNSHADED) -> Floats:
        """Calculate the same for a plane whose tilt and azimuth are a function of the sun's position. [W/m²]"""
        # The sun moves 15° in an hour, so it crosses the edge of a CPC's acceptance within a step.
        ends = self._sun_at_ends if mounting.optics.is_concentrating else []
        sweep = [mounting.optics.across(*plane(sun), sun.zenith_deg, sun.azimuth_deg) for sun in ends]
        geometry = PlaneGeometry(self.irradiance, *plane(self.sun), self.horizon, mounting, sweep)
        return self.band_share * geometry.under(sky_terms(self.sky_model, self.irradiance), self.albedo).total

    @cached_property
    def _sun_at_ends(self) -> list[Sun]:
        return sun_at_ends(self.start_s, self.duration_s.astype(float), self.location)

    def mean_day(self, per_hour: Floats) -> Floats:
        """Calculate each calendar month's daily total, shape (..., 12), from a rate for each step, shape (..., n)."""
        return sum_by_group(self.month, per_hour * self.mean_day_h, 12)

    def period_totals(self, per_hour: Floats) -> Floats:
        """Calculate the total of each of `periods.PERIODS` in the mean year, shape (..., 17), as `mean_day` does."""
        return np.asarray(self.mean_day(per_hour) @ (periods.HAS_MONTH * self.months.days).T)

    def by_day(self, per_hour: Floats) -> Floats:
        """Calculate the total of each of `days`; NaN for one that is not complete."""
        per_step = per_hour * self.duration_s / HOUR_S
        totals = sum_by_group(self.day - self.days.first, per_step, len(self.days))
        return np.where(self.days.is_complete, totals, np.nan)

    @cached_property
    def in_complete_years(self) -> tuple[Ints, Floats]:
        """Each step's place in `complete_years`, and the hours that it counts for there: none in other years."""
        years, month = self.complete_years, periods.month_of(self.day)
        year, month_days = 1970 + month // 12, periods.first_day(month + 1) - periods.first_day(month)
        hours = self.mean_day_h * self.months.year_count[self.month] * month_days
        return np.searchsorted(years, year).clip(0, len(years) - 1), np.where(np.isin(year, years), hours, 0)

    def by_month_and_year(self, per_hour: Floats) -> Floats:
        """Calculate each month's total in each complete year, shape (..., 12, years)."""
        if not (count := len(self.complete_years)):
            return np.zeros((*per_hour.shape[:-1], 12, 0))
        place, hours = self.in_complete_years
        totals = sum_by_group(self.month * count + place, per_hour * hours, 12 * count)
        return totals.reshape(*per_hour.shape[:-1], 12, count)

    def lit_share(self, hours: list[float]) -> Floats:
        """Calculate the share of each step with the sun up and between two hours of mean solar time."""
        length_h = self.duration_s / HOUR_S
        lit_h = length_h * self.sun.lit_fraction
        start_h = self.solar_hour - length_h / 2 + np.where(self.solar_hour < 12, length_h - lit_h, 0)
        overlaps_h = (
            (np.minimum(start_h + lit_h, hours[1] + day_h) - np.maximum(start_h, hours[0] + day_h)).clip(0)
            for day_h in (-24, 0, 24)
        )
        return np.asarray(sum(overlaps_h) / length_h)


def whole_spectrum(ghi: Floats, dni: Floats, dhi: Floats, sun: Sun, band_share: Floats | float) -> Irradiance:
    """Scale a band's components up to the whole spectrum. [W/m²]

    Sky models compare the beam with extraterrestrial irradiance. Their result, times `band_share`, is the band's.
    """
    ghi, dni, dhi = (np.divide(values, band_share, dtype=float) for values in (ghi, dni, dhi))
    return Irradiance(ghi, dni, dhi, sun)


def mean_day_h(weight_h: Floats, year_count: Floats) -> Floats:
    """Share a step's weight among the years that its calendar month is averaged over; 0 if there are none. [h]"""
    return safe_divide(weight_h.astype(float), year_count)


def cached_sun_position(start_s: Floats, duration_s: Floats, location: Location) -> Sun:
    """`sun_position`, cached: both bands and most analyses ask for the same steps. None may change it."""
    if len(start_s) > _MOST_STEPS_CACHED:
        parts = (slice(first, first + _SUNS_AT_ONCE) for first in range(0, len(start_s), _SUNS_AT_ONCE))
        return Sun.join([sun_position(start_s[part], duration_s[part], location) for part in parts])
    return _cached_sun(_Steps(np.array([start_s, duration_s], float)), location)


class _Steps(bytes):
    """Starts and lengths as a key. Keys are compared whole, but hashing them whole would take a tenth of a miss."""

    def __hash__(self) -> int:
        return hash(self[:64])


@lru_cache(maxsize=8)
def _cached_sun(steps: _Steps, location: Location) -> Sun:
    start_s, duration_s = np.frombuffer(steps).reshape(2, -1)
    return sun_position(start_s, duration_s, location)
