"""The best plane of one series, as a result to read, tabulate and plot."""

import html
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from jobs.feedback import DataWarning
from jobs.summary.phrases import compass
from jobs.summary.ranges import explanation, tilts, with_range
from tiltcore.arrays import Floats
from tiltcore.irradiance.planes import TILTS_DEG
from tiltcore.stats.ranges import Range

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LOSSES_PCT = (0, 1, 2, 5, 10, 20, 30, 40, 50)


@dataclass(frozen=True, eq=False, repr=False)
class Optimum:
    """The fixed plane that collects the most irradiation. `optimize` makes it.

    With weights, every irradiation here is the weighted one.

    Attributes
    ----------
    tilt_deg, azimuth_deg : From horizontal; clockwise from north.
    tilt_low_deg, tilt_high_deg : The tilts at that azimuth that collect within 1 % of the best.
    irradiation_wh_m2_day, horizontal_wh_m2_day : The mean day's, on the best plane and on a flat one.
    tilt_range_deg, irradiation_range_wh_m2_day : The `low` and `high` ends of the 90 % range of the true long-term
        value, with its `main_cause`. None with weights, and for a period other than the year.
    gain_pct : The gain over a flat plane.
    period, facing, band, sky_model : What was searched for.
    by_period : A row for each month, season and year with a result, with the columns of `optimum_orientation`.
    surface : The mean day's irradiation on every plane, as `surface[tilt_deg, azimuth_deg]`, shape (91, 360).
    warnings : What was assumed, corrected or left out. Read them before you rely on the result.
    """

    tilt_deg: int
    azimuth_deg: int
    tilt_low_deg: int
    tilt_high_deg: int
    irradiation_wh_m2_day: float
    horizontal_wh_m2_day: float
    gain_pct: float
    period: str
    facing: str
    band: str
    sky_model: str
    by_period: pl.DataFrame
    surface: Floats
    warnings: tuple[DataWarning, ...]
    tilt_range_deg: Range | None
    irradiation_range_wh_m2_day: Range | None
    _is_weighted: bool
    _unknown_azimuth: str | None

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw what every plane loses against the best one, by azimuth and tilt.

        Parameters
        ----------
        ax : The matplotlib axes to draw on; by default those of a new figure.
        """
        from matplotlib import colormaps, pyplot

        if ax is None:
            _, ax = pyplot.subplots(figsize=(8, 4), layout="constrained")
        centre_deg = 180 if 90 <= self.azimuth_deg <= 270 else 0
        azimuths_deg = np.arange(centre_deg - 180, centre_deg + 181)
        loss_pct = 100 * (self.irradiation_wh_m2_day - self.surface) / abs(self.irradiation_wh_m2_day)
        colours = colormaps["YlOrBr_r"](np.linspace(0.1, 1, len(_LOSSES_PCT)))
        # Facing the equator, a turned plane may be better still.
        levels = ax.contourf(
            azimuths_deg, TILTS_DEG, loss_pct[:, azimuths_deg % 360].clip(0), _LOSSES_PCT, colors=colours, extend="max"
        )
        ax.figure.colorbar(levels, ax=ax, label="Loss against the best plane (%)")
        ax.plot((self.azimuth_deg - azimuths_deg[0]) % 360 + azimuths_deg[0], self.tilt_deg, "w+", markersize=12)
        ticks_deg = azimuths_deg[::90]
        ax.set_xticks(ticks_deg, [f"{one % 360}°\n{compass(one % 360)}" for one in ticks_deg])
        ax.set(xlabel="Azimuth", ylabel="Tilt (°)", yticks=range(0, 91, 15), title=self._headline())
        return ax

    def _headline(self) -> str:
        plane = f"{self.tilt_deg}° towards {self.azimuth_deg}° ({compass(self.azimuth_deg)})"
        period = "" if self.period == "year" else f" in {self.period}"
        return f"Best plane{' for UV' if self.band == 'uv' else ''}{period}: {plane if self.tilt_deg else 'flat'}"

    def _details(self) -> list[str]:
        lines = [
            f"Within 1 % of it: {tilts(self.tilt_low_deg, self.tilt_high_deg)}",
            f"It collects {self._collected()}, {self.gain_pct:.1f} % more than flat ({self.sky_model} sky)",
        ]
        tilt, irradiation = self.tilt_range_deg, self.irradiation_range_wh_m2_day
        if tilt and irradiation:
            (causes,) = explanation(
                {"quantity": quantity, "main_cause": found.main_cause, "leaves_out": None}
                for quantity, found in (("tilt_deg", tilt), ("irradiation_wh_m2_day", irradiation))
            )
            lines = [f"90 % range of the tilt: {tilts(tilt.low, tilt.high)}", *lines, f"Ranges are of 90 %, {causes}"]
        else:
            lines.append("Only a whole year without weights has ranges")
        if self._unknown_azimuth:
            lines.append(self._unknown_azimuth.capitalize())
        return [*lines, *(f"Warning ({warning.code}): {warning}" for warning in self.warnings)]

    def _collected(self) -> str:
        if found := self.irradiation_range_wh_m2_day:
            return f"{with_range(self.irradiation_wh_m2_day, found.low, found.high)} Wh/m² a day"
        if not self._is_weighted:
            return f"{self.irradiation_wh_m2_day:,.0f} Wh/m² a day"
        collected = f"{self.irradiation_wh_m2_day:,.6g} weighted Wh/m² a day"
        return f"{collected} (every plane loses, and this one least)" if self.irradiation_wh_m2_day < 0 else collected

    def __repr__(self) -> str:
        return "\n  ".join([self._headline(), *self._details()])

    def _repr_html_(self) -> str:
        details = "<br>".join(map(html.escape, self._details()))
        table = self.by_period.select("period", "tilt_deg", "azimuth_deg", pl.col("^irradiation.*|gain_pct$").round(1))
        with pl.Config(tbl_rows=-1, tbl_hide_column_data_types=True, tbl_hide_dataframe_shape=True):
            return f"<p><strong>{html.escape(self._headline())}</strong><br>{details}</p>{table._repr_html_()}"
