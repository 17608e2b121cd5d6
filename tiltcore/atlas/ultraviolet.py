"""A cell's UV from its broadband hours: the compiled form of `uv.from_ghi` and `uv.diffuse_share`."""

from collections.abc import Callable
from typing import cast

import numpy as np

from tiltcore import uv
from tiltcore.arrays import Floats
from tiltcore.atlas.cells import CellBlock
from tiltcore.atlas.clear_sky import CellTables, at_row, zenith_row
from tiltcore.atlas.hours import Hours
from tiltcore.clearsky.tabulated import Atmosphere, clear_sky_table
from tiltcore.clearsky.wavebands import UV_NM, UVA_NM, ratio_table
from tiltcore.compiling import compiled, inlined
from tiltcore.irradiance.components import MAX_BEAM_ZENITH_DEG

_GHI, _DNI, _UV, _UV_DIFFUSE_SHARE, _UVA_SHARE = range(5)
_SHARE = uv.EXTRATERRESTRIAL_SHARE
_LEAST_BEAM_COS_ZENITH = float(np.cos(np.radians(MAX_BEAM_ZENITH_DEG)))
_wald = cast(Callable[[float], tuple[float, float]], inlined(uv.wald))


class Ultraviolet:
    """The UV (280 to 400 nm) of a block's cells, for their altitude and aerosol, by the models that sites use.

    Parameters
    ----------
    block : The cells.
    assumed : The atmosphere where the block gives none, with the ground's albedo in the UV.
    diffuse_fraction : A fixed diffuse share of UV. With None it is modelled.
    """

    def __init__(self, block: CellBlock, assumed: Atmosphere, diffuse_fraction: float | None = None) -> None:
        self._tables = CellTables(_table, block, assumed)
        self._reference = np.ascontiguousarray(_table(uv.REFERENCE_ATMOSPHERE._replace(albedo=assumed.albedo)).T)
        self._diffuse_fraction = np.nan if diffuse_fraction is None else diffuse_fraction

    def hours(self, cell: int, broadband: Hours) -> Hours:
        """Estimate a cell's UV. Times `uv.EXTRATERRESTRIAL_SHARE`, it is in W/m²."""
        tables = self._tables.of_cell(cell)
        ghi, dni, dhi = _ultraviolet(broadband, tables, self._reference, self._diffuse_fraction)
        return broadband._replace(ghi=ghi, dni=dni, dhi=dhi)


def _table(state: Atmosphere) -> Floats:
    return np.vstack([clear_sky_table(state), ratio_table(state, UVA_NM, UV_NM)[0]])


@compiled
def _ultraviolet(hours: Hours, tables: Floats, reference: Floats, fixed_share: float) -> tuple[Floats, Floats, Floats]:
    sun, count = hours.sun, len(hours.ghi)
    ghi, dni, dhi = np.empty(count), np.empty(count), np.empty(count)
    first = 0
    while first < count:
        table, end = tables[hours.month[first]], first
        # The day's sums: as given, above the atmosphere, and under the cell's clear sky and the reference's.
        given = extra = clear_ghi = clear_uva = reference_ghi = reference_uva = shaped_uva = 0.0
        while end < count and sun.day[end] == sun.day[first]:
            row, fraction = zenith_row(sun.cos_zenith[end])
            normal, length_h = sun.dni_extra[end] * sun.lit_fraction[end], sun.duration_h[end]
            of_ghi, of_uv = at_row(table, row, fraction, _GHI), at_row(table, row, fraction, _UV)
            uva_share = at_row(table, row, fraction, _UVA_SHARE)
            # Twilight has no clear-sky UV fraction of its own.
            ghi[end] = hours.ghi[end] * (of_uv / of_ghi if normal > 0 else _SHARE)
            beam_share = 1 - fixed_share
            if np.isnan(fixed_share):
                sun_share = min(_ratio(hours.dni[end], normal * at_row(table, row, fraction, _DNI), 0.0), 1.0)
                sunny_fraction = min(_ratio(sun_share * normal * of_ghi, hours.ghi[end], 0.0), 1.0)
                beam_share = sunny_fraction * (1 - at_row(table, row, fraction, _UV_DIFFUSE_SHARE))
            dni[end] = beam_share  # until the day's total is known

            energy = normal * length_h
            given += hours.ghi[end] * length_h
            extra += energy * max(sun.cos_zenith[end], 0.0)
            clear_ghi += energy * of_ghi
            clear_uva += energy * of_uv * uva_share
            reference_ghi += energy * at_row(reference, row, fraction, _GHI)
            reference_uv = at_row(reference, row, fraction, _UV)
            reference_uva += energy * reference_uv * at_row(reference, row, fraction, _UVA_SHARE)
            shaped_uva += ghi[end] * uva_share * length_h
            end += 1

        as_reference = given * _ratio(reference_ghi, clear_ghi, 1.0)
        uva = as_reference * _wald(_ratio(as_reference, extra, 0.0))[0] * _ratio(clear_uva, reference_uva, 1.0)
        scale = _ratio(uva, shaped_uva, 0.0) / _SHARE
        for at in range(first, end):
            ghi[at] *= scale
            cos_zenith, normal = sun.cos_zenith[at], sun.dni_extra[at] * sun.lit_fraction[at]
            dni[at] = min(ghi[at] * dni[at] / cos_zenith, normal) if cos_zenith >= _LEAST_BEAM_COS_ZENITH else 0.0
            dhi[at] = max(ghi[at] - dni[at] * cos_zenith, 0.0)
        first = end
    return ghi, dni, dhi


@inlined
def _ratio(numerator: float, denominator: float, otherwise: float) -> float:
    return numerator / denominator if denominator > 0 else otherwise
