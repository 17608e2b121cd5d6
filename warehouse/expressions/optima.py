"""Expressions that aggregate rows into their best plane."""

from collections.abc import Sequence
from dataclasses import fields

import numpy as np
import polars as pl

from tiltcore.arrays import Floats
from tiltcore.irradiance.components import complete_irradiance
from tiltcore.irradiance.sky import SKY_MODELS
from tiltcore.location import Location
from tiltcore.orientation.optimum import FACINGS, Optima, find_optima, period_planes
from tiltcore.orientation.skymap import SkyMap
from tiltcore.periods import HOUR_S, PERIODS
from tiltcore.series import COMPONENTS, STEPS_AT_ONCE, IrradianceSeries, whole_spectrum
from warehouse.errors import TilthouseError
from warehouse.expressions.arguments import (
    Number,
    Time,
    as_expression,
    as_struct,
    known_rows,
    require_choice,
    select,
    sun_of,
)

BEST = pl.Struct({"tilt_deg": pl.Int32, "azimuth_deg": pl.Int32, "irradiation_wh_m2": pl.Float64})
_PLANE_COUNT = 91 * 360


def best_orientation(
    start_utc: Time,
    duration_s: Number,
    latitude_deg: Number,
    longitude_deg: Number,
    ghi_w_m2: Number,
    dni_w_m2: Number = None,
    dhi_w_m2: Number = None,
    weight: Number = 1,
    facing: str = "equator",
    sky_model: str = "perez",
    albedo: Number = 0.2,
) -> pl.Expr:
    """Find the fixed plane that collects the most irradiation over some rows. It is an aggregate.

    The rows are taken as they are: nothing is checked, and gaps are not made up for. Those without irradiance, or with
    a NULL in another argument, are left out.

    Parameters
    ----------
    start_utc, duration_s : Each row's interval, of up to an hour. A time without a zone is UTC.
    latitude_deg, longitude_deg : North and east are positive.
    ghi_w_m2, dni_w_m2, dhi_w_m2 : Any two, or GHI alone, which Erbs-Driesse splits.
    weight : What each row's irradiation is multiplied by, such as a price. It may be negative.
    facing : `equator` searches the tilt alone, and `free` the azimuth too.
    sky_model : isotropic, temps_coulson, klucher, hay_davies, reindl or perez.
    albedo : The ground's reflectance, 0 to 1.

    Returns
    -------
    A struct of `tilt_deg`, `azimuth_deg` and `irradiation_wh_m2`, the rows' weighted total on that plane. Where every
    plane gets nothing, as at night, the angles are NULL. Without rows, the struct is NULL.
    """
    require_choice("facing", facing, FACINGS)
    require_choice("sky model", sky_model, SKY_MODELS)
    rows = as_struct(
        start_utc=start_utc,
        duration_s=duration_s,
        latitude_deg=latitude_deg,
        longitude_deg=longitude_deg,
        altitude_m=0,
        **dict(zip(COMPONENTS, (ghi_w_m2, dni_w_m2, dhi_w_m2), strict=True)),
        albedo=albedo,
        weight=as_expression(weight) * as_expression(duration_s).cast(pl.Float64) / HOUR_S,
        month=0,
    )
    # In order of time, the sums' rounding does not depend on the order that the rows came in.
    planes = optimum_planes(rows.sort_by(as_expression(start_utc)), [sky_model], [facing])
    return planes.map_batches(lambda found: _best(found, facing), BEST, returns_scalar=True).alias("best_orientation")


def _best(planes: pl.Series, facing: str) -> pl.Series:
    if planes.is_empty():
        return pl.Series([None], dtype=BEST)
    best, has_irradiation = optima_of(planes, facing)[0], surfaces_of(planes).any()
    angles = (int(best.tilt_deg[0]), int(best.azimuth_deg[0])) if has_irradiation else (None, None)
    return pl.Series([dict(zip(BEST.to_schema(), (*angles, best.irradiation[0]), strict=True))], dtype=BEST)


def optimum_planes(
    rows: pl.Expr,
    sky_models: Sequence[str],
    facings: Sequence[str] = FACINGS,
    series: IrradianceSeries | None = None,
) -> pl.Expr:
    """Search all planes. Both `best_orientation` and the stored optima are this expression.

    Parameters
    ----------
    rows : A struct of the step, its place, its components and albedo, its `weight` in hours, and its `month` from 0.
    series : The prepared series that the rows are from, if they are. Then its band and horizon apply, and there are
        optima for all 17 periods. Otherwise the rows' components are completed, and every row is of month 0.

    Returns
    -------
    A row for each sky model, to be read with `optima_of` and `surfaces_of`; none without any known row.
    """
    month_count, period_count = (1, 1) if series is None else (12, len(PERIODS))
    schema = {
        f"{facing} {field.name}": pl.Array(pl.Float64, period_count) for facing in facings for field in fields(Optima)
    }
    result = pl.Struct({**schema, "surfaces": pl.Array(pl.Float32, month_count * _PLANE_COUNT)})

    def search(batch: pl.Series) -> pl.Series:
        sky_map = SkyMap(sky_models, None if series is None else series.horizon, month_count)
        latitudes_deg = _accumulate(batch.struct.unnest(), sky_map, series)
        if not latitudes_deg:
            return pl.Series(dtype=result)
        if facings == ["equator"] and min(latitudes_deg) < 0 <= max(latitudes_deg):
            raise TilthouseError("The rows lie on both sides of the equator. Group them by site, or use facing free.")
        location = Location(latitudes_deg[0], 0)
        columns = {name: np.empty((len(sky_models), period_count)) for name in schema}
        surfaces = np.empty((len(sky_models), month_count, 91, 360), np.float32)
        for at, sky_model in enumerate(sky_models):
            surfaces[at] = sky_map.irradiation(sky_model)
            planes = surfaces[at] if series is None else period_planes(surfaces[at], series.months.days)
            for facing in facings:
                for name, values in vars(find_optima(planes, location, facing)).items():
                    columns[f"{facing} {name}"][at] = values
        return pl.DataFrame({**columns, "surfaces": surfaces.reshape(len(sky_models), -1)}).to_struct()

    return rows.map_batches(search, result)


def _accumulate(rows: pl.DataFrame, sky_map: SkyMap, series: IrradianceSeries | None) -> list[float]:
    """Add the known rows, and return some latitudes that include their lowest and highest."""
    latitudes_deg, band_share = [], 1 if series is None else series.band_share
    for piece in rows.iter_slices(STEPS_AT_ONCE if series is None else series.piece_length):
        steps, _ = known_rows(piece)
        is_missing = np.isnan(steps["ghi_w_m2"]) & np.isnan(steps["dni_w_m2"] + steps["dhi_w_m2"])
        if is_missing.all():
            continue
        if is_missing.any():
            steps = select(steps, ~is_missing)
        ghi, dni, dhi = (steps[name] for name in COMPONENTS)
        irradiance = whole_spectrum(ghi, dni, dhi, sun_of(steps, is_cached=True), band_share)
        if series is None:
            irradiance = complete_irradiance(**vars(irradiance))
        is_lit = irradiance.sun.is_up | (irradiance.ghi > 0)
        month, hours, albedo = (steps[name][is_lit] for name in ("month", "weight", "albedo"))
        sky_map.add(irradiance[is_lit], month.astype(np.int64), band_share * hours, albedo)
        latitudes_deg += [steps["latitude_deg"].min(), steps["latitude_deg"].max()]
    return latitudes_deg


def optima_of(planes: pl.Series, facing: str) -> list[Optima]:
    """From the result of `optimum_planes`, each sky model's optima."""
    columns = []
    for field in fields(Optima):
        values = planes.struct.field(f"{facing} {field.name}").to_numpy()
        columns.append(values.astype(np.int64) if field.name.endswith("_deg") else values)
    return [Optima(*of_model) for of_model in zip(*columns, strict=True)]


def surfaces_of(planes: pl.Series) -> Floats:
    """From the result of `optimum_planes`, the irradiation by sky model, month, tilt and azimuth. [Wh/m²]"""
    return planes.struct.field("surfaces").to_numpy().reshape(len(planes), -1, 91, 360)
