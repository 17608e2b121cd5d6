"""A large fleet without the time to compute it: one site's results, copied under other names and coordinates."""

from tests.support.drawn_atlases import add_atlas, writing

_SERIES = ("radiation_runs", "weather_runs", "step_runs", "resource_daily", "ledger", "load_spans")
OF_SITE_PAGES = (
    *("curve_bends", "usual_temperatures", "yearly_planes", "retilt_schedule", "pv_hours"),
    *("treatment_capacity", "treatment_costs", "treatment_months", "treatment_frontier", "treatment_sensitivity"),
)
"""Large tables that the index does not read."""
_MOVED = """,
    'ESTACIÓN SAN JOSÉ DEL VALLE ' || number as name,
    -40 + fmod(number * 0.618034, 50) as latitude_deg,
    -78 + fmod(number * 7.31, 40) as longitude_deg
"""


def add_copies_and_an_atlas(root, site, count, without=()):
    """The atlas has 12,000 cells, and covers the copies."""
    with writing(root) as connection:
        tables = connection.sql("""
            select schema_name, table_name from duckdb_tables()
            semi join (from duckdb_columns() where column_name = 'site') using (schema_name, table_name)
        """).fetchall()
        for schema, table in tables:
            if table not in (*_SERIES, *without):
                connection.execute(
                    f"""insert into {schema}.{table}
                    select own.* replace (printf('estacion_%04d', number) as site {_MOVED if table == "sites" else ""})
                    from range({count}) as numbers(number), {schema}.{table} as own where site = ? order by number""",
                    [site],
                )
        add_atlas(connection, "continent", (-80, -45, -30, 15), 0.5)
