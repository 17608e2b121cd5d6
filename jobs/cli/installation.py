"""Horizon, collectors, re-tilting and the spread between years in plain words, from the published tables."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from jobs.summary.phrases import costs, daily_irradiation, day_of_year, plane
from warehouse.db.sqlfiles import records

# Sunlight's rows, or UV's in a dataset without it.
_MAIN_BAND = "where site = ? and dataset = ? and {} qualify band = min(band) over ()"
_HORIZON = "from horizon_effect " + _MAIN_BAND.format("period = 'year' and facing = 'equator'")
_SKIPPED = "from datasets semi join horizons using (site) where site = ? and dataset = ? and includes_horizon"
_DATES = "from retilt_schedule " + _MAIN_BAND.format("adjustments = 2 and facing = 'equator'") + " order by start_date"
_YEARS = "from uncertainty " + _MAIN_BAND.format("quantity = 'irradiation' and p90 is not null")
_COLLECTORS = "from collector_optimum " + _MAIN_BAND.format("period = 'year' and tilt_deg >= 0") + " order by collector"


def lines(connection: DuckDBPyConnection, site_id: str, dataset: str) -> Iterator[tuple[str, str]]:
    """A label and a text for each line of a dataset's answer."""
    if len(dates := records(connection, _DATES, site_id, dataset)) == 2:
        settings = " and ".join(f"{row['tilt_deg']}° from {day_of_year(row['start_date'])}" for row in dates)
        yield "Twice a year", f"{settings} adds {dates[0]['gain_over_fixed_pct']:.1f} %"
    for row in records(connection, _YEARS, site_id, dataset):
        years = "P50 {p50:,.0f} and P90 {p90:,.0f} Wh/m² a day, from {year_count} complete years".format_map(row)
        yield "Year to year", years + f"; indicative: {row['indicative_reason']}" * row["is_indicative"]
    for row in records(connection, _HORIZON, site_id, dataset):
        yield "Horizon", "costs {horizon_loss_pct:.1f} %; in the open the best tilt is {open_tilt_deg}°".format_map(row)
    if records(connection, _SKIPPED, site_id, dataset):
        yield "Horizon", "not applied, as this dataset includes terrain shading"
    for row in records(connection, _COLLECTORS, site_id, dataset):
        yield "Collector", f"{row['collector']}: {plane(row)}, {daily_irradiation(row)}; {costs(row)}"
