"""Expressions with a value for each row: the sun, irradiance on a plane, and UV."""

from inspect import signature

import numpy as np
import polars as pl

from tiltcore import uv
from tiltcore.irradiance.components import complete_irradiance
from tiltcore.irradiance.horizon import Horizon
from tiltcore.irradiance.sky import SKY_MODELS
from tiltcore.irradiance.transposition import poa_components
from tiltcore.series import COMPONENTS, whole_spectrum
from warehouse.expressions.arguments import Arrays, Number, Time, map_rows, require_choice, select, sun_of
from warehouse.frames import nullable

_UV = pl.Struct({"uva": pl.Float64, "uvb": pl.Float64})
_POSITION = pl.Struct(dict.fromkeys(["zenith_deg", "apparent_zenith_deg", "azimuth_deg"], pl.Float64))


def sun_position(
    start_utc: Time, latitude_deg: Number, longitude_deg: Number, duration_s: Number = 0, altitude_m: Number = 0
) -> pl.Expr:
    """Calculate the sun's position at an instant, or in the middle of the lit part of an interval.

    Parameters
    ----------
    start_utc, duration_s : The interval, of up to an hour. A time without a zone is UTC.
    latitude_deg, longitude_deg, altitude_m : North and east are positive.

    Returns
    -------
    A struct of `zenith_deg`, `apparent_zenith_deg` (with refraction) and `azimuth_deg` (clockwise from north), within
    0.001° of the Solar Position Algorithm (Reda and Andreas 2004).
    """
    place = {"latitude_deg": latitude_deg, "longitude_deg": longitude_deg, "altitude_m": altitude_m}
    return map_rows(_sun_position, _POSITION, start_utc=start_utc, duration_s=duration_s, **place).alias("sun_position")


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
    """Calculate the mean irradiance on a plane over an interval. [W/m²]

    Parameters
    ----------
    start_utc, duration_s : The interval, of up to an hour. A time without a zone is UTC.
    latitude_deg, longitude_deg, altitude_m : North and east are positive.
    tilt_deg, azimuth_deg : From horizontal; clockwise from north.
    ghi_w_m2, dni_w_m2, dhi_w_m2 : Any two, or GHI alone, which Erbs-Driesse splits.
    sky_model : A string names the model: isotropic, temps_coulson, klucher, hay_davies, reindl or perez.
    albedo : The ground's reflectance, 0 to 1.
    """
    model = pl.lit(sky_model) if isinstance(sky_model, str) else sky_model
    step, place, components = (start_utc, duration_s), (latitude_deg, longitude_deg), (ghi_w_m2, dni_w_m2, dhi_w_m2)
    return shaded_irradiance(*step, *place, tilt_deg, azimuth_deg, *components, model, albedo, altitude_m, None, 1)


_SHADED_ARGUMENTS = (*signature(poa_irradiance).parameters, "horizon", "band_share")


def shaded_irradiance(*arguments: Number | Time) -> pl.Expr:
    """For a site's steps: the arguments of `poa_irradiance`, then a horizon as its text, and the band's share."""
    named = dict(zip(_SHADED_ARGUMENTS, arguments, strict=True))
    return map_rows(_poa_irradiance, pl.Float64(), **named).alias("poa_w_m2")


def uv_from_ghi(ghi: Number, clearness: Number) -> pl.Expr:
    """Estimate a day's UV from its GHI and its clearness index, by Wald's relation.

    Returns
    -------
    A struct of `uva` and `uvb`, in the unit of `ghi`. The clearness is held between 0.1 and 0.7.
    """
    return map_rows(_uv_from_ghi, _UV, ghi=ghi, clearness=clearness).alias("uv")


def _uv_from_ghi(rows: Arrays) -> pl.Series:
    uva_share, uvb_share = uv.wald(rows["clearness"])
    return pl.DataFrame({"uva": uva_share * rows["ghi"], "uvb": uvb_share * rows["ghi"]}).to_struct()


def _sun_position(rows: Arrays) -> pl.Series:
    sun = sun_of(rows)
    angles = (sun.true_zenith_deg, sun.zenith_deg, sun.azimuth_deg)
    return pl.DataFrame(dict(zip(_POSITION.to_schema(), angles, strict=True))).to_struct()


def _poa_irradiance(rows: Arrays) -> pl.Series:
    poa = np.empty(len(rows["tilt_deg"]))
    is_left = np.ones(len(poa), bool)
    while is_left.any():  # once for each sky model and horizon
        first = int(is_left.argmax())
        model, profile = rows["sky_model"][first], rows["horizon"][first]
        require_choice("sky model", model, SKY_MODELS)
        is_alike = (rows["sky_model"].eq_missing(model) & rows["horizon"].eq_missing(profile)).to_numpy()
        alike = rows if is_alike.all() else select(rows, np.flatnonzero(is_alike))
        ghi, dni, dhi = (alike[name] for name in COMPONENTS)
        irradiance = complete_irradiance(**vars(whole_spectrum(ghi, dni, dhi, sun_of(alike), alike["band_share"])))
        plane = alike["tilt_deg"], alike["azimuth_deg"]
        components = poa_components(irradiance, *plane, model, alike["albedo"], _horizon(profile))
        poa[is_alike] = alike["band_share"] * components.total
        is_left &= ~is_alike
    return nullable(poa)


def _horizon(profile: str | None) -> Horizon | None:
    angles = tuple(map(float, (profile or "").split()))
    return Horizon(angles[: len(angles) // 2], angles[len(angles) // 2 :]) if angles else None
