"""Atlases whose figures follow from their coordinates, written straight into the tables, for maps and exports."""

import json
from contextlib import contextmanager

import pyarrow as pa

from tiltcore.periods import MONTHS
from warehouse.db.store import open_store
from warehouse.folder import Folder


def ghi(latitude_deg, longitude_deg):
    """It rises to the north and to the east, across the date line too."""
    return 4000 + 10 * latitude_deg + longitude_deg % 360


def box(west, south, east, north):
    return [[[west, south], [east, south], [east, north], [west, north], [west, south]]]


def polygon(*bounds):
    return {"type": "Polygon", "coordinates": box(*bounds)}


def add_atlas(connection, name, bounds, cell_deg=1.0, regions=(), **facts):
    """`bounds` may end beyond 180°. A region is a name and a GeoJSON geometry.

    At the low end, the rule is met in one day from January to April, in two until August, and from then on only north
    of the middle. The central values are better in May and October.
    """
    west, south, east, north = bounds
    columns, rows = round((east - west) / cell_deg), round((north - south) / cell_deg)
    facts = {
        "atlas": name,
        "source": "nasa_sse",
        "uses_stations": False,
        "resolution": "monthly",
        "cell_height_deg": cell_deg,
        "cell_width_deg": cell_deg,
        "cell_count": rows * columns,
        "region_count": len(regions),
        "rule": "e_coli",
        "required_days_pct": 90,
        "turbidity_ntu": 0,
        "system": "m_si",
        "disinfection_indicative_reason": "the rule's constants are unverified",
        "notes": ["A note."],
        "built_utc": "2026-01-01",
    } | facts
    connection.execute(
        f"insert into atlases ({', '.join(facts)}) values ({', '.join('?' * len(facts))})", [*facts.values()]
    )
    cells = f"""
        select $1 as atlas, {south} + (y + 0.5) * {cell_deg}::double as latitude_deg,
            fmod({west} + (x + 0.5) * {cell_deg}::double + 180, 360) - 180 as longitude_deg,
            4000 + 10 * latitude_deg + fmod(longitude_deg, 360) as ghi_wh_m2_day, round(abs(latitude_deg)) as tilt_deg
        from range({columns}) as columns(x), range({rows}) as rows(y)
    """
    months = f"(select unnest({list(MONTHS)}) as period, unnest(range(1, 13)) as month)"
    shares = """
        if(month <= 4, 90, 89.9) as one_day_low_pct, if(month <= 8 {}, 90, 89.9) as two_day_low_pct,
        if(month <= 5, 95, 89.9) as one_day_pct,
        if(month in (5, 10), 95, greatest(one_day_pct, two_day_low_pct)) as two_day_pct
    """
    connection.execute(f"insert into atlas_cells by name {cells}", [name])
    connection.execute(
        f"""insert into atlas_months by name
        select * exclude (month) replace (ghi_wh_m2_day + month as ghi_wh_m2_day),
            {shares.format(f"or latitude_deg > {(south + north) / 2}")}
        from ({cells}), {months}""",
        [name],
    )
    if not regions:
        return
    borders = [
        {"atlas": name, "region": f"r{at}", "name": region, "geojson": json.dumps(geometry)}
        for at, (region, geometry) in enumerate(regions)
    ]
    connection.register("borders", pa.Table.from_pylist(borders))
    connection.execute(f"""
        insert into internal.atlas_borders by name from borders;
        insert into atlas_regions by name
        select * exclude (geojson), region[2:]::integer % 90 as latitude_deg, 0 as longitude_deg,
            100 as area_km2, 1 as cell_count,
            case when region = 'r1' then 40 else 100 end as covered_pct, 5000 - region[2:]::integer as ghi_wh_m2_day
        from borders;
        insert into atlas_region_months by name
        select atlas, region, period, case when region = 'r1' then 40 else 100 end as covered_pct, {shares.format("")}
        from borders, {months} where region != 'r1' or month < 12
    """)
    connection.unregister("borders")


FIJI = (176, -20, 184, -14)
ISLANDS = [
    ("Both sides", {"type": "MultiPolygon", "coordinates": [box(177, -19, 180, -15), box(-180, -19, -178, -15)]}),
    ("San Pedro", polygon(176, -20, 177, -19)),
    ("San Pedro", polygon(-178, -15, -177, -14)),
    ('</td><script>alert("ñ")</script>', polygon(178, -17, 179, -16)),
]


@contextmanager
def writing(root):
    with open_store(Folder(root)) as store, store.change():
        yield store.connection
