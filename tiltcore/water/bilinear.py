"""Reading a `BatchTable`, compiled: a plant needs it at every step and tilt."""

import numpy as np

from tiltcore.arrays import Floats
from tiltcore.compiling import compiled


@compiled
def interpolate(table: Floats, rows: Floats, columns: Floats) -> Floats:
    """Interpolate a table bilinearly. The result is NaN in a cell with a NaN at any corner, and outside the table.

    Parameters
    ----------
    table : Shape (rows, columns).
    rows, columns : Fractional positions, from 0 up to but without the last, shape (n,).
    """
    values = np.empty(len(rows))
    for at in range(len(values)):
        values[at] = np.nan
        if 0 <= rows[at] < table.shape[0] - 1 and 0 <= columns[at] < table.shape[1] - 1:
            row, column = int(rows[at]), int(columns[at])
            down, right = rows[at] - row, columns[at] - column
            upper = table[row, column] + right * (table[row, column + 1] - table[row, column])
            lower = table[row + 1, column] + right * (table[row + 1, column + 1] - table[row + 1, column])
            values[at] = upper + down * (lower - upper)
    return values
