"""How well each source estimates the stations that it has not seen, and so how large an estimate's error is."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from tiltcore.arrays import Floats, safe_divide
from tiltcore.interpolation import Network, yearly_mean
from warehouse.analyses.estimates.sources import STATIONS, Source
from warehouse.analyses.estimates.stations import Stations
from warehouse.settings.estimates import Estimates

YEARLY, MONTHLY = "ghi_wh_m2_day", "monthly_ghi_wh_m2_day"

_LEAST_PLACES = 10
_LEAST_MONTH_SHARE = 0.1  # of the year's mean day; percentages of a darker month say nothing


class Error(NamedTuple):
    """The standard uncertainties of an estimate's GHI, and whether they come from scores."""

    yearly_pct: float
    monthly_pct: float
    is_scored: bool


@dataclass(frozen=True)
class Scores:
    """The rows of `estimate_scores`, by source and quantity."""

    rows: dict[tuple[str, str], dict[str, Any]]
    settings: Estimates

    @classmethod
    def of(cls, rows: Iterable[dict[str, Any]], settings: Estimates) -> Self:
        return cls({(row["source"], row["quantity"]): row for row in rows}, settings)

    def of_atlas(self, source: str) -> Error:
        return self._error(source, self.settings.atlas_error_pct)

    def of_stations(self, source: str, separation_km: float) -> Error:
        """At a place that is farther from its stations than those were from theirs, the variance grows linearly."""
        error, reach_km = self._error(source, self.settings.error_pct), self.settings.within_km
        known_km = self.rows[source, YEARLY]["separation_km"] if error.is_scored else reach_km
        added_pct = self.settings.error_pct * math.sqrt(max(separation_km - known_km, 0) / reach_km)
        return Error(math.hypot(error.yearly_pct, added_pct), math.hypot(error.monthly_pct, added_pct), error.is_scored)

    def of_place(self, source: str, atlas: str | None, separation_km: float, influence: float) -> Error:
        """Where a correction to an atlas fades, the error goes over into that of the atlas alone."""
        if atlas is None:
            return self.of_stations(source, separation_km)
        alone = self.of_atlas(atlas)
        if not influence:
            return alone
        corrected = self.of_stations(source, separation_km)
        if not corrected.is_scored:  # a small atlas holds few stations, and must not look surer than all of them
            network = self.of_stations(STATIONS, separation_km)
            yearly_pct, monthly_pct = np.maximum(corrected[:2], network[:2])
            corrected = Error(yearly_pct, monthly_pct, False)
        yearly_pct, monthly_pct = influence * np.array(corrected[:2]) + (1 - influence) * np.array(alone[:2])
        return Error(yearly_pct, monthly_pct, corrected.is_scored)

    def _error(self, source: str, default_pct: float) -> Error:
        """A score of too few places may raise the default, but never lowers it."""
        yearly_pct, monthly_pct = default_pct, self.settings.in_one_month_pct(default_pct)
        if (source, YEARLY) not in self.rows:
            return Error(yearly_pct, monthly_pct, False)
        yearly, monthly = self.rows[source, YEARLY], self.rows[source, MONTHLY]
        if not yearly["is_enough"]:
            return Error(max(yearly_pct, yearly["rmse_pct"]), max(monthly_pct, monthly["rmse_pct"]), False)
        # The deviation of Student's t, as the scores are themselves uncertain.
        widening = math.sqrt(yearly["place_count"] / (yearly["place_count"] - 2))
        return Error(widening * yearly["rmse_pct"], widening * max(monthly["rmse_pct"], yearly["rmse_pct"]), True)


def score(sources: list[Source], settings: Estimates) -> Scores:
    return Scores.of((row for source in sources if len(source.stations) for row in _of_source(source)), settings)


def _of_source(source: Source) -> Iterator[dict[str, Any]]:
    stations, network = source.stations, source.network
    yield from score_network(source.name, stations, network)
    if source.cells and network.grid_ghi_wh_m2_day is not None:
        yield from _rows(source.cells.source, stations, network, network.grid_ghi_wh_m2_day, None)


def score_network(name: str, stations: Stations, network: Network) -> Iterator[dict[str, Any]]:
    """Rows of `estimate_scores`, from the stations that have another within reach."""
    left_out = network.leave_each_out()
    ghi = np.where(left_out.influence[:, None] > 0, left_out.ghi_wh_m2_day, np.nan)
    return _rows(name, stations, network, ghi, left_out.separation_km)


def _rows(
    name: str, stations: Stations, network: Network, estimated: Floats, separation_km: Floats | None
) -> Iterator[dict[str, Any]]:
    """Irradiation from sunshine hours is itself a model's, so it is scored against only for want of radiation."""
    share = network.evidence_share * ~np.isnan(estimated[:, 0])
    of_radiation = share * ~stations.is_from_sunshine
    if round(of_radiation.sum()) >= _LEAST_PLACES:
        share = of_radiation
    is_scored = share > 0
    if not is_scored.any():
        return
    share, estimated, measured = share[is_scored], estimated[is_scored], network.ghi_wh_m2_day[is_scored]
    common = {
        "source": name,
        "site_count": len(share),
        "place_count": round(share.sum()),
        "is_enough": round(share.sum()) >= _LEAST_PLACES,
        "separation_km": None if separation_km is None else np.average(separation_km[is_scored], weights=share),
    }
    year = yearly_mean(measured)
    is_bright = measured >= _LEAST_MONTH_SHARE * year[:, None]
    for quantity, ratio, weights in (
        (YEARLY, safe_divide(yearly_mean(estimated), year), share),
        (MONTHLY, safe_divide(estimated, measured), share[:, None] * is_bright),
    ):
        error_pct = 100 * (ratio - 1)
        bias_pct, rmse_pct = np.average(error_pct, weights=weights), np.average(error_pct**2, weights=weights) ** 0.5
        yield {**common, "quantity": quantity, "bias_pct": float(bias_pct), "rmse_pct": float(rmse_pct)}
