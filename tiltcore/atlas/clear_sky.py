"""Clear-sky tables for each cell's altitude and aerosol, interpolated between those of a few atmospheres."""

from collections.abc import Callable

import numpy as np

from tiltcore.arrays import Floats
from tiltcore.atlas.cells import CellBlock
from tiltcore.clearsky.tabulated import ZENITH_STEP_DEG, Atmosphere
from tiltcore.compiling import NODES, inlined, look_up

_ALTITUDE_STEP_M = 250
_AOD_STEP = 0.025
_MAX_AOD = 9
_ROW_AT_COS_ZENITH = np.minimum(np.degrees(np.arccos(NODES)), 89.999) / ZENITH_STEP_DEG


class CellTables:
    """A function of the atmosphere, tabulated by zenith, for each cell and month of a block.

    SPECTRL2 takes longer than all the rest of a cell. So it runs every 250 m and every 0.025 of optical depth, and
    cells lie bilinearly between. With the sun above 10° that errs by under 0.3 %.

    Parameters
    ----------
    table_of : Gives an atmosphere's table, shape (quantities, tabulated zeniths).
    block : Its altitudes and optical depths replace those of `assumed`. Months without one take their neighbours'.
    assumed : The atmosphere where nothing else is known.
    """

    def __init__(self, table_of: Callable[[Atmosphere], Floats], block: CellBlock, assumed: Atmosphere) -> None:
        aod500 = np.array([monthly_aod500(block, cell, assumed.aod500) for cell in range(len(block))])
        aod_below, thicker = np.divmod(aod500 / _AOD_STEP, 1)
        altitude_below, higher = np.divmod(block.altitude_m[:, None] / _ALTITUDE_STEP_M, 1)
        # A complex number holds a corner's altitude and optical depth, as one value to sort by.
        corners = (altitude_below + 1j * aod_below)[..., None] + np.array([0, 1, 1j, 1 + 1j])
        nodes, node = np.unique(corners.ravel(), return_inverse=True)
        states = (
            assumed._replace(altitude_m=one.real * _ALTITUDE_STEP_M, aod500=one.imag * _AOD_STEP)
            for one in nodes.tolist()
        )
        self._tables = np.array([table_of(state).T for state in states])
        self._node = node.reshape(corners.shape)
        self._weight = np.stack(
            [(1 - higher) * (1 - thicker), higher * (1 - thicker), (1 - higher) * thicker, higher * thicker], axis=-1
        )

    def of_cell(self, cell: int) -> Floats:
        """Give a cell's tables, shape (12, tabulated zeniths, quantities)."""
        corners = self._tables[self._node[cell]]
        blended: Floats = self._weight[cell, :, None] @ corners.reshape(12, 4, -1)
        return blended.reshape(12, *self._tables.shape[1:])


def monthly_aod500(block: CellBlock, cell: int, assumed: float) -> Floats:
    """Give a cell's optical depth at 500 nm, shape (12,). Months without one take their neighbours', or `assumed`."""
    given = np.full(12, np.nan) if block.monthly_aod500 is None else block.monthly_aod500[cell]
    months = np.flatnonzero((given >= 0) & (given <= _MAX_AOD))
    if len(months) == 12:
        return given.astype(float)
    return np.interp(np.arange(12), months, given[months], period=12) if len(months) else np.full(12, float(assumed))


@inlined
def zenith_row(cos_zenith: float) -> tuple[int, float]:
    """Find a sun in the tables: the row before it, and the fraction of the way to the next."""
    place = look_up(_ROW_AT_COS_ZENITH, cos_zenith)
    return int(place), place - int(place)


@inlined
def at_row(table: Floats, row: int, fraction: float, quantity: int) -> float:
    """Interpolate a quantity of one month's table at a `zenith_row`."""
    return float(table[row, quantity] + fraction * (table[row + 1, quantity] - table[row, quantity]))
