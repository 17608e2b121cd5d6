"""The published rows that sites' pages are made from. Each table is read once for many sites."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from duckdb import DuckDBPyConnection

from jobs.report.blocks import Row, grouped, where
from jobs.summary.warnings import quality_warnings
from tiltcore import intervals, periods
from tiltcore.arrays import Bools, Floats, safe_divide, sum_by_group
from tiltcore.location import Location
from tiltcore.periods import DAY_S, HOUR_S
from tiltcore.solarposition import sun_position
from warehouse.db.sqlfiles import records

BANDS = {"broadband": "Sunlight", "uv": "UV"}

_PRIMARY = "semi join primary_datasets using (site, dataset, band)"
_FOR_UV = "semi join (from primary_datasets where band = 'uv') using (site, dataset)"
_FOR_LIGHT = "semi join (from primary_datasets where band = 'broadband') using (site, dataset)"
_PERIODS = "join periods using (period)"
_QUERIES = {
    "sites": "from sites",
    "datasets": "from datasets",
    "answers": f"from dataset_summary {_PRIMARY}",
    "optima": f"from optimum_tilt {_PERIODS}",
    "models": f"from optimum_orientation {_PRIMARY} where period = 'year'",
    "schedules": f"from adjustment_gain {_PRIMARY} where facing = 'equator'",
    "horizon": "from horizons",
    "horizon_effect": f"from horizon_effect {_PRIMARY} {_PERIODS}",
    "collectors": f"from collector_optimum {_PRIMARY} where period = 'year' and tilt_deg is not null",
    "retilt": f"from retilt_schedule {_PRIMARY}",
    "years": f"from yearly_optimum {_PRIMARY}",
    "uncertainty": f"from uncertainty {_PRIMARY}",
    "rules": "from tilt_rules",
    "grid": f"""
        select site, band, list(irradiation_wh_m2_day order by tilt_deg, azimuth_deg) as irradiation
        from tilted_irradiation {_PRIMARY} where period = 'year' and site in (select unnest($1)) group by all
    """,
    "designs": f"from treatment_design {_FOR_UV}",
    "capacity": f"from treatment_capacity {_FOR_UV} {_PERIODS} where kind = 'month'",
    "sodis": f"from sodis_feasibility {_FOR_UV} {_PERIODS}",
    "sunshine": "from sunshine_scores",
    "atmosphere": f"from atmosphere_monthly {_PERIODS}",
    "aerosol": f"""
        select impact.*, inputs.* exclude (site, dataset, basis, quality_level), periods.* exclude (period)
        from aerosol_impact as impact {_PERIODS} join aerosol_inputs as inputs using (site, dataset, basis)
        where impact.quality_level is not distinct from inputs.quality_level
    """,
    "aerosol_hours": "from aerosol_impact_hourly where period = 'year'",
    "aerosol_pairs": "from aerosol_comparison",
    "clear_sky": "from clear_sky_scores",
    "yields": f"from pv_yield {_FOR_LIGHT} {_PERIODS}",
    "pv_scores": "from pv_scores",
    "soiling": f"from soiling_optimum {_FOR_LIGHT}",
    "clocks": "from clock_checks",
    "quality": "select site, dataset, sum(columns('_count$'))::bigint from data_quality group by site, dataset",
    "loads": """
        select site, dataset, arg_max(file_name, load_id) as file_name,
            arg_max(time_convention, load_id) as time_convention
        from loads group by site, dataset
    """,
}
_HOURS = """
    select
        avg(epoch(start_utc) + duration_s / 2) as middle_s, sum(duration_s)::double as duration_s, avg({0}) as light
    from radiation where site = ? and dataset = ? and {0} is not null group by floor(epoch(start_utc) / 3600)
"""
_MOST_COLUMNS = 400


class Coverage(NamedTuple):
    """By column of days and solar hour."""

    light: Floats
    present: Floats
    is_day: Bools
    first_day: int
    days_per_column: int


@dataclass(frozen=True)
class Facts:
    summary: Row
    tables: dict[str, list[Row]]
    doubts: list[str]
    coverage: Coverage | None

    def __getitem__(self, table: str) -> list[Row]:
        return self.tables[table]

    def answer(self, band: str) -> Row | None:
        """The row of `dataset_summary`, if it has a yearly tilt."""
        return next((row for row in where(self["answers"], band=band) if row["tilt_deg"] is not None), None)

    @property
    def main_answer(self) -> Row | None:
        """That for sunlight, or else that for UV."""
        return self.answer("broadband") or self.answer("uv")

    def light_name(self, band: str) -> str:
        is_indicative = any(row["is_indicative"] for row in where(self["answers"], band=band))
        return BANDS[band] + " (indicative)" * is_indicative

    def period_name(self, row: Row) -> str:
        name = str(row["name_south" if self.summary["latitude_deg"] < 0 else "name_north"]).capitalize()
        return f"{name} ({row['period'].upper()})" if row["kind"] == "season" else name


def facts_of(connection: DuckDBPyConnection, summaries: list[Row]) -> list[Facts]:
    """For rows of `site_summary`."""
    site_ids = [row["site"] for row in summaries]
    tables = {
        name: grouped(
            records(connection, f"from ({query}) where site in (select unnest($1)) order by all", site_ids), "site"
        )
        for name, query in _QUERIES.items()
    }
    notes = quality_warnings(
        connection, [(row["site"], row["dataset"]) for rows in tables["datasets"].values() for row in rows]
    )
    found = []
    for summary in summaries:
        own = {
            name: sorted(by_site.get(summary["site"], []), key=lambda row: row.get("sort_order", 0))
            for name, by_site in tables.items()
        }
        told = [f"{note.dataset}: {note}" for note in notes if note.site == summary["site"]]
        found.append(Facts(summary, own, told, _coverage(connection, summary, own["datasets"])))
    return found


def _coverage(connection: DuckDBPyConnection, summary: Row, datasets: list[Row]) -> Coverage | None:
    chosen = where(datasets, dataset=summary["dataset"] or summary["uv_dataset"])
    if not chosen:
        return None
    light = "coalesce(ghi_w_m2, dhi_w_m2)" if summary["dataset"] else "coalesce(uv_w_m2, uva_w_m2)"
    rows = connection.sql(_HOURS.format(light), params=[summary["site"], chosen[0]["dataset"]]).fetchnumpy()
    if not len(rows["light"]):
        return None
    start_s = rows["middle_s"] - rows["duration_s"] / 2 + periods.solar_offset_s(summary["longitude_deg"])
    start_s += 60 * chosen[0]["clock_shift_min"]
    piece_s, length_s, row = intervals.cut(start_s, start_s + rows["duration_s"], HOUR_S, 0)
    piece_s = periods.wrap_typical_year(piece_s) if chosen[0]["is_typical_year"] else piece_s
    day, hour = (piece_s // DAY_S).astype(np.int64), (piece_s % DAY_S // HOUR_S).astype(np.int64)
    width = int(np.ptp(day)) // _MOST_COLUMNS + 1
    days_in = np.bincount(np.arange(np.ptp(day) + 1) // width)
    cell, size = (day - day.min()) // width * 24 + hour, 24 * len(days_in)
    seen_s = sum_by_group(cell, length_s, size).reshape(-1, 24)
    mean = safe_divide(
        sum_by_group(cell, np.asarray(rows["light"])[row] * length_s, size).reshape(-1, 24), seen_s, np.nan
    )
    cell_s = (day.min() + width * np.arange(len(days_in)))[:, None] * DAY_S + np.arange(24.0) * HOUR_S
    # At Greenwich, solar time is UTC.
    is_day = sun_position(cell_s.ravel(), HOUR_S, Location(summary["latitude_deg"], 0)).lit_fraction > 0.99
    present = np.minimum(seen_s / HOUR_S / days_in[:, None], 1)
    return Coverage(mean, present, is_day.reshape(-1, 24), int(day.min()), width)
