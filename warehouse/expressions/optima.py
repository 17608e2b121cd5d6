"""Expressions that aggregate rows into their best plane."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import polars as pl
import pyarrow as pa

from tiltcore.arrays import Floats, Ints
from tiltcore.deferred import Deferred
from tiltcore.irradiance.components import complete_irradiance
from tiltcore.irradiance.sky import SKY_MODELS
from tiltcore.location import Location
from tiltcore.orientation.optimum import FACINGS, SCHEDULES, Optima, find_optima, schedule_irradiation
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

if TYPE_CHECKING:
    from tiltcore.orientation import surfaces
else:
    surfaces = Deferred("tiltcore.orientation.surfaces")

BEST = pl.Struct({"tilt_deg": pl.Int32, "azimuth_deg": pl.Int32, "irradiation_wh_m2": pl.Float64})
_SEARCH = pl.Struct({"optima": pl.List(pl.Float64), "schedules": pl.List(pl.Float64), "kept": pl.List(pl.Float32)})
_FIELDS = tuple(field.name for field in fields(Optima))


class Search(NamedTuple):
    """What `optimum_planes` found under one sky model.

    Attributes
    ----------
    optima, schedules : By facing. Only a series has schedules.
    kept : The irradiation by month and by the planes that were to be kept. [Wh/m²]
    """

    optima: dict[str, Optima]
    schedules: dict[str, dict[str, float]]
    kept: Floats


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
    (found,) = searches_of(planes, [facing])
    best = found.optima[facing]
    angles = (int(best.tilt_deg[0]), int(best.azimuth_deg[0])) if found.kept.any() else (None, None)
    return pl.Series([dict(zip(BEST.to_schema(), (*angles, best.irradiation[0]), strict=True))], dtype=BEST)


def optimum_planes(
    rows: pl.Expr,
    sky_models: Sequence[str],
    facings: Sequence[str] = FACINGS,
    series: IrradianceSeries | None = None,
    kept: Mapping[str, Ints] | None = None,
) -> pl.Expr:
    """Search all planes. Both `best_orientation` and the stored optima are this expression.

    Parameters
    ----------
    rows : A struct of the step, its place, its components and albedo, its `weight` in hours, and its `month` from 0.
    series : The prepared series that the rows are from, if they are. Then its band and horizon apply, and there are
        optima for all 17 periods. Otherwise the rows' components are completed, and every row is of month 0.
    kept : By sky model, the tilts and azimuths of planes whose irradiation is wanted too, shape (2, planes). Without
        a series, every plane is kept.

    Returns
    -------
    A row for each sky model, to be read with `searches_of`; none without any known row.
    """
    month_count = 1 if series is None else 12

    def search(batch: pl.Series) -> pl.Series:
        sky_map = SkyMap(sky_models, None if series is None else series.horizon, month_count)
        latitudes_deg = _accumulate(batch.struct.unnest(), sky_map, series)
        if not latitudes_deg:
            return pl.Series(dtype=_SEARCH)
        if facings == ["equator"] and min(latitudes_deg) < 0 <= max(latitudes_deg):
            raise TilthouseError("The rows lie on both sides of the equator. Group them by site, or use facing free.")
        if series is None:
            location = Location(latitudes_deg[0], 0)
            return _as_rows([_of_rows(sky_map.irradiation(model), location, facings) for model in sky_models])
        return _as_rows([_of_series(sky_map, model, series, facings, (kept or {}).get(model)) for model in sky_models])

    return rows.map_batches(search, _SEARCH)


def _of_rows(planes: Floats, location: Location, facings: Sequence[str]) -> Search:
    """With one period, every plane costs little, and a query need not wait for compiled code to load."""
    return Search({facing: find_optima(planes, location, facing) for facing in facings}, {}, planes)


def _of_series(
    sky_map: SkyMap, sky_model: str, series: IrradianceSeries, facings: Sequence[str], kept: Ints | None
) -> Search:
    days, location = series.months.days, series.location
    planes = surfaces.Surfaces(sky_map.sources(sky_model), days)
    optima = {facing: planes.optima(location, facing) for facing in facings}
    schedules = {facing: schedule_irradiation(planes.monthly, days, optima[facing], location) for facing in facings}
    return Search(optima, schedules, np.zeros(0, np.float32) if kept is None else planes.monthly(*kept))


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


def _as_rows(searches: list[Search]) -> pl.Series:
    """By way of Arrow, in which lists cost a tenth of what they do in polars."""
    columns = (
        [np.array([[*vars(best).values()] for best in found.optima.values()], float) for found in searches],
        [np.array([[*one.values()] for one in found.schedules.values()], float) for found in searches],
        [found.kept for found in searches],
    )
    lists = [
        pa.LargeListArray.from_arrays(np.cumsum([0, *map(np.size, rows)]), np.concatenate(rows, axis=None))
        for rows in columns
    ]
    return pl.Series(pa.StructArray.from_arrays(lists, Search._fields))


def searches_of(planes: pl.Series, facings: Sequence[str] = FACINGS) -> list[Search]:
    """Read the result of `optimum_planes` for these facings."""
    searches = []
    for row in planes.to_arrow():
        optima, schedules, kept = (row[name].values.to_numpy() for name in Search._fields)
        by_facing = optima.reshape(len(facings), len(_FIELDS), -1)
        followed = [dict(zip(SCHEDULES, one, strict=True)) for one in schedules.reshape(-1, len(SCHEDULES)).tolist()]
        searches.append(
            Search(
                optima=dict(zip(facings, map(_as_optima, by_facing), strict=True)),
                schedules=dict(zip(facings, followed, strict=True)) if followed else {},
                kept=kept.reshape(12 if by_facing.shape[2] == len(PERIODS) else 1, -1),
            )
        )
    return searches


def _as_optima(by_field: Floats) -> Optima:
    named = zip(_FIELDS, by_field, strict=True)
    return Optima(*(values.astype(np.int64) if name.endswith("_deg") else values for name, values in named))
