"""The solar core as polars expressions. SQL's functions of the same names run these.

An argument is an expression, a column's name or a number. A NULL time, place or plane gives NULL.
"""

from collections.abc import Callable
from datetime import datetime
from inspect import signature

import polars as pl

from tiltcore import solarposition, uv
from tiltcore.irradiance import components, sky, transposition
from tiltcore.irradiance.horizon import Horizon
from tiltcore.location import Locations
from warehouse.errors import TilthouseError
from warehouse.frames import floats, nullable, seconds

__all__ = ["poa_irradiance", "sun_position", "uv_from_ghi"]

Number = pl.Expr | str | float | None
Time = pl.Expr | str | datetime

_LIMITS = {
    "latitude_deg": (-90, 90),
    "longitude_deg": (-180, 180),
    "altitude_m": (-500, 9000),
    "duration_s": (0, 3600),  # one position of the sun cannot stand for longer
    "tilt_deg": (0, 90),
    "azimuth_deg": (0, 360),
    "albedo": (0, 1),
    "clearness": (0, 2),
}
_OPTIONAL = {"altitude_m", "ghi_w_m2", "dni_w_m2", "dhi_w_m2", "horizon"}
_UV = pl.Struct({"uva": pl.Float64, "uvb": pl.Float64})
_POSITION = pl.Struct(dict.fromkeys(["zenith_deg", "apparent_zenith_deg", "azimuth_deg"], pl.Float64))


def sun_position(
    start_utc: Time, latitude_deg: Number, longitude_deg: Number, duration_s: Number = 0, altitude_m: Number = 0
) -> pl.Expr:
    """The sun at an instant, or in the middle of the lit part of an interval of up to an hour.

    A struct of `zenith_deg`, `apparent_zenith_deg` (with refraction) and `azimuth_deg` (clockwise from north).
    """
    return _map_rows(
        _sun_position,
        _POSITION,
        start_utc=start_utc,
        latitude_deg=latitude_deg,
        longitude_deg=longitude_deg,
        duration_s=duration_s,
        altitude_m=altitude_m,
    ).alias("sun_position")


def poa_irradiance(
    start_utc: Time,
    duration_s: Number,
    latitude_deg: Number,
    longitude_deg: Number,
    tilt_deg: Number,
    azimuth_deg: Number,
    ghi_w_m2: Number,
    dni_w_m2: Number = None,
    dhi_w_m2: Number = None,
    sky_model: pl.Expr | str = "perez",
    albedo: Number = 0.2,
    altitude_m: Number = 0,
) -> pl.Expr:
    """Mean irradiance on a plane over an interval of up to an hour [W/m²].

    Takes any two components, or GHI alone, which Erbs-Driesse splits. A string for `sky_model` names the model.
    """
    model = pl.lit(sky_model) if isinstance(sky_model, str) else sky_model
    step, place, irradiance = (start_utc, duration_s), (latitude_deg, longitude_deg), (ghi_w_m2, dni_w_m2, dhi_w_m2)
    return shaded_irradiance(*step, *place, tilt_deg, azimuth_deg, *irradiance, model, albedo, altitude_m, None)


def shaded_irradiance(*arguments: Number | Time) -> pl.Expr:
    """For the macros on a site's steps: the arguments of `poa_irradiance`, and then a horizon as its text."""
    named = dict(zip([*signature(poa_irradiance).parameters, "horizon"], arguments, strict=True))
    return _map_rows(_poa_irradiance, pl.Float64(), **named).alias("poa_w_m2")


def uv_from_ghi(ghi: Number, clearness: Number) -> pl.Expr:
    """A struct of `uva` and `uvb`, in the unit of `ghi`, by Wald's relation for a day of the given clearness index."""
    return _map_rows(_uv_from_ghi, _UV, ghi=ghi, clearness=clearness).alias("uv")


def _uv_from_ghi(rows: pl.DataFrame) -> pl.Series:
    uva_share, uvb_share = uv.wald(floats(rows, "clearness"))
    return pl.DataFrame({"uva": uva_share * floats(rows, "ghi"), "uvb": uvb_share * floats(rows, "ghi")}).to_struct()


def _sun(rows: pl.DataFrame) -> solarposition.Sun:
    altitude_m = rows["altitude_m"].cast(pl.Float64).fill_nan(0).fill_null(0).to_numpy()
    places = Locations(floats(rows, "latitude_deg"), floats(rows, "longitude_deg"), altitude_m)
    return solarposition.sun_position(seconds(rows["start_utc"]), floats(rows, "duration_s"), places)


def _sun_position(rows: pl.DataFrame) -> pl.Series:
    position = _sun(rows)
    angles = (position.true_zenith_deg, position.zenith_deg, position.azimuth_deg)
    return pl.DataFrame(dict(zip(_POSITION.to_schema(), angles, strict=True))).to_struct()


def _poa_irradiance(rows: pl.DataFrame) -> pl.Series:
    ghi, dni, dhi, tilt, azimuth, albedo = (
        floats(rows, name) for name in ("ghi_w_m2", "dni_w_m2", "dhi_w_m2", "tilt_deg", "azimuth_deg", "albedo")
    )
    irradiance = components.complete_irradiance(ghi, dni, dhi, _sun(rows))
    poa = irradiance.ghi.copy()
    kinds = rows.select("sky_model", pl.col("horizon").cast(pl.String)).with_row_index()
    for (model, profile), of_kind in kinds.partition_by("sky_model", "horizon", as_dict=True).items():
        if model not in sky.SKY_MODELS:
            raise TilthouseError(f"There is no sky model {model!r}; choose from {', '.join(sky.SKY_MODELS)}.")
        at = of_kind["index"].to_numpy()
        poa[at] = transposition.poa_components(
            irradiance[at], tilt[at], azimuth[at], model, albedo[at], _horizon(profile)
        ).total
    return nullable(poa)


def _horizon(profile: str | None) -> Horizon | None:
    angles = tuple(map(float, (profile or "").split()))
    return Horizon(angles[: len(angles) // 2], angles[len(angles) // 2 :]) if angles else None


def _map_rows(compute: Callable[[pl.DataFrame], pl.Series], result: pl.DataType, **arguments: Number | Time) -> pl.Expr:
    """An expression that hands `compute` the rows whose required arguments are there and in range."""

    def on_batch(batch: pl.Series) -> pl.Series:
        rows = batch.struct.unnest()
        is_known = pl.Series([True]).new_from_index(0, rows.height)
        for column in rows.iter_columns():
            values = column.fill_nan(None) if column.dtype.is_float() else column
            _check_range(values)
            if column.name not in _OPTIONAL:
                is_known &= values.is_not_null()
        if not is_known.any():
            return pl.Series(dtype=result).extend_constant(None, rows.height)
        if is_known.all():
            return compute(rows)
        places = (is_known.cum_sum() - 1).set(~is_known, None)
        return compute(rows.filter(is_known)).gather(places)

    fields = [_expression(given).alias(name) for name, given in arguments.items()]
    return pl.struct(fields).map_batches(on_batch, return_dtype=result, is_elementwise=True)


def _expression(given: Number | Time) -> pl.Expr:
    return given if isinstance(given, pl.Expr) else pl.col(given) if isinstance(given, str) else pl.lit(given)


def _check_range(values: pl.Series) -> None:
    if values.name in _LIMITS:
        low, high = _LIMITS[values.name]
        numbers = values.cast(pl.Float64).to_numpy()
        if len(outside := numbers[(numbers < low) | (numbers > high)]):
            raise TilthouseError(f"{values.name} must be between {low} and {high}, not {outside[0]:g}.")
