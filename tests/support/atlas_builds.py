"""Small grids and borders, and a stand-in for the physics, so that tests of building need no compiler."""

import json

import numpy as np
import polars as pl
import shapely

from tiltcore.periods import MONTHS

LEAST_FOR_A_PLANT_WH_M2_DAY = 3500


def write_grid(path, latitudes=(4.5, 5.5), longitudes=(-75.5, -74.5, -73.5), kwh_m2_day=lambda lat, lon: 80 + lon):
    """A table of cells, each with one value in all its months; None leaves a cell out."""
    lines = ["GHI (kWh/m2/day)", ",".join(["latitude", "longitude", *MONTHS])]
    for lat in latitudes:
        lines += [f"{lat},{lon}" + f",{value}" * 12 for lon in longitudes if (value := kwh_m2_day(lat, lon))]
    path.write_text("\n".join(lines) + "\n")
    return path


def write_regions(path, *features):
    """Each is a name, or all its properties, and then a shape or a box."""

    def feature(properties, shape):
        shape = shapely.box(*shape) if isinstance(shape, tuple) else shape
        return {
            "type": "Feature",
            "properties": properties if isinstance(properties, dict) else {"name": properties},
            "geometry": shape and shape.__geo_interface__,
        }

    collection = {"type": "FeatureCollection", "features": [feature(*one) for one in features]}
    path.write_text(json.dumps(collection, ensure_ascii=False), encoding="utf-8")
    return path


def simple_rows(block, settings, choice):
    """In the place of `compute_block`: figures that follow from a cell's January and its latitude."""
    ghi, latitude = pl.col("ghi_wh_m2_day"), pl.col("latitude_deg").abs()
    given = {
        "latitude_deg": block.latitude_deg,
        "longitude_deg": block.longitude_deg,
        "ghi_wh_m2_day": 24 * block.ghi_w_m2[:, 0].astype(np.float64),
    }
    gain = latitude * 10 * settings.radiation.albedo
    cells = (
        pl.DataFrame(given, nan_to_null=True)
        .drop_nulls()
        .with_columns(
            tilt_deg=latitude.cast(pl.Int32),
            irradiation_wh_m2_day=ghi * (1 + gain / 100),
            gain_pct=gain,
            uv_tilt_deg=latitude.cast(pl.Int32) // 2,
            uv_irradiation_wh_m2_day=ghi / 20,
            uv_gain_pct=0.0,
            one_day_pct=ghi / 100,
            two_day_pct=100.0,
            one_day_low_pct=ghi / 200,
            two_day_low_pct=89.9,
            specific_yield_kwh_kwp=ghi * 0.3,
        )
    )
    has_design = pl.lit(choice.plant is not None) & (ghi >= LEAST_FOR_A_PLANT_WH_M2_DAY)
    design = {
        "collector_area_m2": pl.when(has_design).then(1e6 / ghi),
        "cost_per_m3": pl.when(has_design).then(100 / ghi),
    }
    return cells.with_columns(altitude_m=0.0, **design), cells.join(pl.DataFrame({"period": MONTHS}), how="cross")
