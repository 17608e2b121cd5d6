"""The inner loop of the search for re-tilting dates, compiled."""

import numpy as np

from tiltcore.arrays import Ints
from tiltcore.compiling import compiled

_LANES = 16


def product(early: Ints, late: Ints, never: int) -> Ints:
    """Multiply two matrices with max in place of the sum, and + in place of the product.

    Parameters
    ----------
    early, late : Integers whose sums fit in 32 bits, shapes (n, k) and (k, m).
    never : What stands for minus infinity. So does an entry of `early` that is under half of it, as a sum with it is.

    Returns
    -------
    For each row and column, the highest `early[row, via] + late[via, column]`, and at least `never`. Shape (n, m).
    """
    # The processor takes several columns at once, and a few left over would double the time.
    count = late.shape[1]
    padded = np.zeros((len(late), count + -count % _LANES), np.int32)
    padded[:, :count] = late
    return _product(np.array(early, np.int32, order="C"), padded, never)[:, :count]


@compiled
def _product(early: Ints, late: Ints, never: int) -> Ints:
    most = np.empty((len(early), late.shape[1]), np.int32)
    for row in range(len(early)):
        for column in range(late.shape[1]):
            most[row, column] = never
        for via in range(len(late)):
            so_far = early[row, via]
            if so_far > never // 2:
                for column in range(late.shape[1]):
                    total = np.int32(so_far + late[via, column])
                    most[row, column] = total if total > most[row, column] else most[row, column]
    return most
