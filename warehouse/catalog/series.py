"""The series tables: which variables each holds, and reading them back."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from duckdb import DuckDBPyConnection

from warehouse.db.definitions import by_name
from warehouse.db.sqlfiles import site_filter_sql

if TYPE_CHECKING:
    import polars as pl

Step = Literal["subdaily", "daily", "monthly", "irregular"]
Origin = Literal["measured", "modelled", "unstated", "derived", "estimated"]

ESTIMATED = "estimated"
"""The origin, and the usual id, of a dataset that is made from other sites or from an atlas."""
FROM_PLANE = "_from_plane"
"""Ends the source of a load whose GHI is modelled from in-plane irradiance."""
INTERVAL = ["start_utc", "duration_s"]
CLOCK_WITNESSES = ("ghi", "uv", "uva", "ghi_clear", "uvb", "dhi")
"""The variables that can show where the sun is, best first."""
SYSTEM_WITNESSES = ("power_w", "dc_power_w", "poa_w_m2")
"""The columns of a PV system that can show it, less exactly, in a dataset without those."""
BANDS = ("broadband", "uv")
TABLES_BY_BAND = (
    *("internal.steps", "internal.months", "internal.period_months", "internal.years", "internal.tilt_curves"),
    *("internal.yearly_planes", "result_inputs", "optimum_orientation", "adjustment_gain", "sensor_checks"),
)
"""Those that a different analysis fills for each band."""
TABLES_BY_BASIS = ("aerosol_inputs", "internal.aerosol_months", "internal.aerosol_hours")
VARIABLES = {
    table: tuple(name for name, _ in by_name()[table].columns if name not in ("site", "dataset", *INTERVAL))
    for table in ("radiation", "weather", "aerosol", "internal.measurements")
}


@dataclass(frozen=True)
class Dataset:
    """What kind of data a dataset holds."""

    dataset: str
    source: str
    step: Step
    origin: Origin
    is_typical_year: bool
    includes_horizon: bool
    derived_from: str | None = None
    """The dataset whose sunshine hours its irradiation is estimated from."""
    borrowed_from: str | None = None
    """The site whose aerosol it is a copy of."""
    system: str | None = None
    """The PV system that its in-plane irradiance and power were measured on."""

    @property
    def is_estimated(self) -> bool:
        return self.origin == ESTIMATED

    @property
    def is_from_plane(self) -> bool:
        """Whether any of its GHI is modelled from in-plane irradiance."""
        return FROM_PLANE in self.source


def datasets_of(connection: DuckDBPyConnection, site_id: str) -> list[Dataset]:
    """A site's datasets, in order of their ids."""
    return datasets_by_site(connection, [site_id])[site_id]


def datasets_by_site(connection: DuckDBPyConnection, site_ids: list[str]) -> dict[str, list[Dataset]]:
    columns = ", ".join(Dataset.__dataclass_fields__)
    query = f"select site, {columns} from internal.datasets where {site_filter_sql(site_ids)}"
    found: dict[str, list[Dataset]] = {site_id: [] for site_id in site_ids}
    for site_id, *fields in connection.execute(f"{query} order by dataset").fetchall():
        found[site_id].append(Dataset(*fields))
    return found


def free_id(wanted: str, known: list[Dataset]) -> str:
    """An id for a dataset that is made here, which no other has."""
    taken = {one.dataset for one in known}
    names = [wanted[:60], *(f"{wanted[:60]}_{number}" for number in range(2, len(taken) + 2))]
    return next(name for name in names if name not in taken)


def read_rows(
    connection: DuckDBPyConnection, table: str, site_id: str, dataset: str, columns: tuple[str, ...] = ()
) -> "pl.DataFrame":
    """A dataset's rows of any table, in order of time if they have one."""
    query = f"select {', '.join(columns) or '* exclude (site, dataset)'} from {table} where site = ? and dataset = ?"
    return in_order(connection.sql(query, params=[site_id, dataset]).pl())


def in_order(rows: "pl.DataFrame") -> "pl.DataFrame":
    """Sorted by `start_utc`, if they have it."""
    is_in_order = "start_utc" not in rows.columns or rows["start_utc"].is_sorted()
    return rows if is_in_order else rows.sort("start_utc", maintain_order=True)
