"""The data dictionary, as Markdown, from the comments in an empty warehouse."""

import sys
from typing import NamedTuple

import duckdb

from warehouse.db import schema
from warehouse.db.sqlfiles import NO_DOWNLOADS, query_file, records


class MainTable(NamedTuple):
    """A table that a new reader should know.

    Attributes
    ----------
    joins : The tables that it refers to, each with what follows `using` in a join that repeats none of its rows.
    """

    topic: str
    name: str
    answers: str
    joins: dict[str, str]


_SITE = {"sites": "(site)"}
_PERIOD = {"periods": "(period)"}
_ITS_BAND = {"primary_datasets": "(site, dataset, band)"}
_UV = {"primary_datasets": "(site, dataset) where band = 'uv'"}
_BROADBAND = {"primary_datasets": "(site, dataset) where band = 'broadband'"}

MAIN_TABLES = (
    MainTable("All", "site_summary", "What are a site's main yearly results? **Start here**", _SITE),
    MainTable("All", "result_ranges", "How certain is each of them?", _ITS_BAND),
    MainTable("All", "sites", "Where is each site?", {}),
    MainTable("All", "primary_datasets", "Which of a site's datasets gives its answers?", _SITE),
    MainTable("All", "periods", "Is a period a month, a season or the year?", {}),
    MainTable("Orientation", "optimum_tilt", "What is the best tilt in each period?", _SITE | _PERIOD),
    MainTable("Water", "treatment_design", "How large is a plant, and what does it cost?", _UV),
    MainTable("Disinfection", "sodis_feasibility", "In which months is there enough sun?", _UV | _PERIOD),
    MainTable("PV", "pv_yield", "What does a system produce, and where does it lose energy?", _BROADBAND | _PERIOD),
    MainTable("Aerosol", "aerosol_impact", "How much does aerosol dim a clear sky?", _SITE | _PERIOD),
)

_INTRODUCTION = """# Data dictionary

Every table and view here works in a plain DuckDB client. The schema `internal` is not part of the interface.
[SQL](sql.md) has the functions that `tilthouse query` adds. This page is made by `make dictionary` from the
warehouse's own comments.

## The ten tables to know

| Topic | Table | Question |
|---|---|---|
{questions}

Each line of the diagram is a join, with its condition.

```mermaid
flowchart LR
{lines}
```

**Filter before you add rows up.** The [views for BI](bi.md) have done this for you.

- A site can have several datasets. Join `primary_datasets` as shown to keep one; in `aerosol_impact`, choose one.
- Months, seasons and the year are rows of the same table. Choose one `kind` of `periods`.
- Columns such as `band`, `design`, `sizing`, `plane` and `system` hold alternatives. Choose one of each.

For a region, start from [`atlas_regions`](#atlas_regions). All tables follow in alphabetical order, and then
the views of the schema `bi`."""


def _diagram_line(table: str, other: str, condition: str) -> str:
    # With periods on the left and sites on the right, no two lines cross.
    left, right = (other, table) if other == "periods" else (table, other)
    return f'    {left} ---|"using {condition}"| {right}'


def _introduction() -> str:
    questions = [f"| {table.topic} | [`{table.name}`](#{table.name}) | {table.answers} |" for table in MAIN_TABLES]
    lines = [_diagram_line(table.name, *join) for table in MAIN_TABLES for join in table.joins.items()]
    return _INTRODUCTION.format(questions="\n".join(questions), lines="\n".join(lines))


def data_dictionary() -> str:
    parts = [_introduction()]
    with duckdb.connect(config=NO_DOWNLOADS) as connection:
        schema.upgrade(connection)
        for schema_name, prefix in (("main", ""), ("bi", "bi.")):
            for table in records(connection, query_file("public_objects"), schema_name):
                rows = [
                    "| `{column_name}` | {data_type} | {comment} |".format_map(column)
                    for column in records(connection, query_file("public_columns"), schema_name, table["name"])
                ]
                listing = "\n".join(["| Column | Type | Meaning |", "|---|---|---|", *rows])
                parts += [f"## {prefix}{table['name']}", table["comment"], listing]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    sys.stdout.buffer.write(data_dictionary().encode())
