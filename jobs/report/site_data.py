"""What a site's page is drawn from: the results of its primary datasets, its warnings and its coverage."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from duckdb import DuckDBPyConnection

from jobs.feedback import DataWarning
from jobs.summary.freshness import Freshness
from jobs.summary.phrases import marked_indicative
from jobs.summary.results import BANDS, ResultTables, Row, SiteResults, where
from jobs.summary.sunshine import impossible_sunshine
from jobs.summary.warnings import assumptions_of, quality_warnings
from tiltcore import intervals, periods
from tiltcore.arrays import Bools, Floats, safe_divide, sum_by_group
from tiltcore.location import Location
from tiltcore.periods import DAY_S, HOUR_S
from tiltcore.solarposition import sun_position
from warehouse.db.sqlfiles import query_file
from warehouse.language import N_, _, month_name
from warehouse.settings import Settings

_MOST_COLUMNS = 400
_SEASONS = {"winter": N_("Winter"), "spring": N_("Spring"), "summer": N_("Summer"), "autumn": N_("Autumn")}


class Coverage(NamedTuple):
    """By column of days and solar hour."""

    irradiance_w_m2: Floats
    present: Floats
    is_day: Bools
    first_day: int
    days_per_column: int


@dataclass(frozen=True)
class SiteData(SiteResults):
    summary: Row
    findings: list[DataWarning]
    """What the checks found in any of its datasets."""
    settings: Settings | None
    """None unless its results follow from them."""

    def warnings(self) -> list[str]:
        """Without `indicative_result`, which the answer's own card says."""
        answer = self.main_answer
        assumptions = assumptions_of(answer) if answer else []
        messages = [one.message for one in assumptions if one.code != "indicative_result"]
        return messages + [_("Dataset {name}: {warning}", name=one.dataset, warning=one) for one in self.findings]

    def band_name(self, band: str) -> str:
        answers = where(self["answers"], band=band)
        return marked_indicative(_(BANDS[band]), answers[0]) if answers else _(BANDS[band])

    def period_name(self, row: Row) -> str:
        if row["kind"] == "year":
            return _("Year")
        months = [month_name(month, is_short=False).capitalize() for month in row["months"]]
        if row["kind"] == "month":
            return months[0]
        season = _SEASONS[row["name_south" if self.summary["latitude_deg"] < 0 else "name_north"]]
        return f"{_(season)} ({''.join(month[0] for month in months)})"


def read_sites(connection: DuckDBPyConnection, summaries: list[Row], freshness: Freshness) -> Iterator[SiteData]:
    """For rows of `site_summary`."""
    tables = ResultTables(connection, [row["site"] for row in summaries])
    datasets = [(site_id, row["dataset"]) for site_id in tables.site_ids for row in tables.rows("datasets", site_id)]
    findings = quality_warnings(connection, datasets)
    for summary in summaries:
        site_id, primaries = summary["site"], {"broadband": summary["dataset"], "uv": summary["uv_dataset"]}
        own = [one for one in findings if one.site == site_id]
        own += [one for pair in tables.rows("sunshine_pairs", site_id) for one in impossible_sunshine(pair)]
        yield SiteData(tables, site_id, primaries, summary, own, freshness.settings_of(site_id))


def coverage_of(site: SiteData, dataset: Row) -> Coverage | None:
    """Of the primary dataset's values as they were loaded."""
    summary = site.summary
    irradiance = (
        "coalesce(ghi_w_m2, dhi_w_m2)" if summary["dataset"] else "coalesce(uv_w_m2, uva_w_m2, uv_295_385_w_m2)"
    )
    query = query_file("hourly_irradiance").format(irradiance=irradiance)
    rows = site.tables.connection.sql(query, params=[site.site_id, dataset["dataset"]]).fetchnumpy()
    if not len(rows["middle_s"]):
        return None
    start_s = rows["middle_s"] - rows["duration_s"] / 2 + periods.solar_offset_s(summary["longitude_deg"])
    start_s += 60 * dataset["clock_shift_min"]
    piece_s, length_s, row = intervals.cut(start_s, start_s + rows["duration_s"], HOUR_S, 0)
    piece_s = periods.wrap_typical_year(piece_s) if dataset["is_typical_year"] else piece_s
    day, hour = (piece_s // DAY_S).astype(np.int64), (piece_s % DAY_S // HOUR_S).astype(np.int64)
    width = int(np.ptp(day)) // _MOST_COLUMNS + 1
    days_in = np.bincount(np.arange(np.ptp(day) + 1) // width)
    cell, size = (day - day.min()) // width * 24 + hour, 24 * len(days_in)
    seen_s = sum_by_group(cell, length_s, size).reshape(-1, 24)
    total = sum_by_group(cell, np.asarray(rows["irradiance_w_m2"])[row] * length_s, size).reshape(-1, 24)
    cell_s = (day.min() + width * np.arange(len(days_in)))[:, None] * DAY_S + np.arange(24.0) * HOUR_S
    # At Greenwich, solar time is UTC.
    is_day = sun_position(cell_s.ravel(), HOUR_S, Location(summary["latitude_deg"], 0)).lit_fraction > 0.99
    present = np.minimum(seen_s / HOUR_S / days_in[:, None], 1)
    return Coverage(safe_divide(total, seen_s, np.nan), present, is_day.reshape(-1, 24), int(day.min()), width)
