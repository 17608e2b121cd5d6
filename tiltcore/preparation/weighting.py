"""What both bands do with their steps: take them a year at a time, and average the years month by month."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tiltcore import periods
from tiltcore.arrays import Bools, Floats, Ints, safe_divide, sum_by_group
from tiltcore.irradiance.components import Irradiance
from tiltcore.location import Location
from tiltcore.quality.coverage import YearCoverage
from tiltcore.rounding import FINE_DECIMALS, keeping_sums
from tiltcore.series import STEP_FIELDS, IrradianceSeries, Months, Years, cached_sun_position
from tiltcore.solarposition import Sun

_COMPLETE_YEAR = 0.9


def middles_s(start_s: Floats, duration_s: Floats, location: Location, is_typical_year: bool) -> Floats:
    """The middles of intervals; those of a typical year within its solar year."""
    middle_s = start_s + duration_s / 2
    if not is_typical_year:
        return middle_s
    return periods.wrap_typical_year(middle_s, periods.solar_offset_s(location.longitude_deg))


def starts_s(start_s: Floats, duration_s: Floats, location: Location, is_typical_year: bool) -> Floats:
    """The starts of the same. East of Greenwich, a typical January is stored as beginning on the year's last day."""
    return middles_s(start_s, duration_s, location, True) - duration_s / 2 if is_typical_year else start_s


def solar_years(
    start_s: Floats, duration_s: Floats, location: Location, is_typical_year: bool
) -> Iterator[tuple[int, Ints, Floats]]:
    """Split a record into solar years, which bounds the memory that it takes.

    Yields each year, the places of its rows in order of time, and their starts. Those of a typical year are moved
    into one solar year.
    """
    start_s = starts_s(start_s, duration_s, location, is_typical_year)
    day = periods.solar_day(start_s + duration_s / 2, location.longitude_deg).astype(np.int32)
    if not len(day):
        return
    first, last = 1970 + periods.month_of(np.array([day.min(), day.max()])) // 12
    for year in range(first, last + 1):
        edges = periods.month_edges(year).tolist()
        rows = np.flatnonzero((day >= edges[0]) & (day < edges[-1]))
        if len(rows):
            rows = rows[np.argsort(start_s[rows], kind="stable")]
            yield year, rows, start_s[rows]


def day_and_sun(start_s: Floats, duration_s: Floats, location: Location) -> tuple[Ints, Sun]:
    """The solar day of each step's middle, and its sun."""
    day = periods.solar_day(start_s + duration_s / 2, location.longitude_deg)
    return day, cached_sun_position(start_s, duration_s, location)


class SeriesBuilder:
    """Takes one band's checked steps a solar year at a time, and makes their `IrradianceSeries`.

    The steps' irradiance is rounded to `decimals` of W/m². The months' means are of the values as given.
    """

    def __init__(self, location: Location, is_typical_year: bool, decimals: int) -> None:
        self._location, self._is_typical_year, self._decimals = location, is_typical_year, decimals
        self._steps: dict[str, NDArray[Any]] = {}
        self._by_month: dict[str, list[Floats]] = defaultdict(list)
        self._totals: dict[str, float] = defaultdict(float)
        self.years: list[int] = []

    def add_year(
        self, year: YearCoverage, irradiance: Irradiance, is_observed: Bools, is_split_modelled: Bools, **parts: Floats
    ) -> Bools:
        """Add a year's steps, with their gaps filled. Returns which of them the series keeps: those with irradiance.

        `parts` are further irradiances for each step, which `mean` and `share` summarize by name. [W/m²]
        """
        start_s, is_kept = year.start_s, ~np.isnan(irradiance.ghi)
        self.years.append(year.year)
        for name in ("coverage", "days", "is_usable"):
            self._by_month[name].append(getattr(year, name))
        for name, values in {"ghi": irradiance.ghi, **parts}.items():
            by_day = year.by_day(energy := values * year.duration_s)
            by_month = sum_by_group(year.month_of_day, by_day, 12) / (year.days * periods.HOUR_S)
            self._by_month[name].append(np.where(year.is_usable, by_month, 0))
            self._totals[name] += float(np.nansum(energy) if np.isnan(by_day).any() else by_day.sum())

        if self._is_typical_year:
            start_s = periods.wrap_typical_year(start_s)
        columns = (
            np.rint(start_s * 1e6).astype(np.int64).view("datetime64[us]"),
            np.rint(year.duration_s).astype(np.int32),
            (periods.month_edges(year.year)[0] + year.day).astype(np.int32),
            *(self.rounded(values) for values in (irradiance.ghi, irradiance.dni, irradiance.dhi)),
            is_observed,
            is_split_modelled,
            year.weight_h.astype(np.float32),
            keeping_sums(year.day_share, FINE_DECIMALS).astype(np.float32),
        )
        kept = slice(None) if is_kept.all() else is_kept
        for name, column in zip(STEP_FIELDS, columns, strict=True):
            self._extend(name, column[kept])
        return is_kept

    def rounded(self, w_m2: Floats) -> Floats:
        """An irradiance as the series holds it."""
        return w_m2.round(self._decimals).astype(np.float32)

    def _extend(self, name: str, values: NDArray[Any]) -> None:
        """In place: joining years of minutes at the end would take their memory twice, and not give it back."""
        column = self._steps.setdefault(name, np.empty(0, values.dtype))
        count = len(column)
        column.resize(count + len(values), refcheck=False)
        column[count:] = values

    def by_year(self, name: str) -> Floats:
        """`coverage`, `days`, `is_usable` or a part's mean day, shape (years, 12)."""
        return np.array(self._by_month[name], float)

    def mean(self, name: str, otherwise: Floats | float = np.nan) -> Floats:
        """The same, averaged over the years in which each month is usable; `otherwise` where there is none."""
        usable = self.by_year("is_usable")
        mean = safe_divide((usable * self.by_year(name)).sum(axis=0), usable.sum(axis=0))
        return np.where(usable.any(axis=0), mean, otherwise)

    def share(self, name: str) -> float:
        """A part's irradiation over the whole record's."""
        return self._totals[name] / self._totals["ghi"] if self._totals["ghi"] else 0.0

    def build(
        self, resolution: str, sky_model: str, albedo: Sequence[float], band_share: float = 1
    ) -> IrradianceSeries:
        """The series of the years added. `albedo` has one value for each month."""
        covered, days, is_usable = map(self.by_year, ("coverage", "days", "is_usable"))
        months = Months(
            days=self.mean("days", otherwise=days[0]),
            year_count=is_usable.sum(axis=0),
            coverage_pct=100 * self.mean("coverage", otherwise=covered.max(axis=0)),
            horizontal_wh_m2_day=self.mean("ghi"),
            albedo=np.array(albedo, float),
        )
        of_year = np.average(covered, axis=1, weights=days)
        is_complete = is_usable.all(axis=1) & (of_year >= _COMPLETE_YEAR) & (not self._is_typical_year)
        years = Years(np.array(self.years), (100 * of_year).round(6), is_complete)
        steps: dict[str, Any] = {name: self._steps.pop(name) for name in STEP_FIELDS}
        about: dict[str, Any] = {"resolution": resolution, "sky_model": sky_model, "band_share": band_share}
        return IrradianceSeries(**steps, **about, location=self._location, months=months, years=years)
