"""What a run's columns of peroxide and iron say: the first dose, later doses, or what was left."""

from typing import NamedTuple

import numpy as np
import polars as pl

from tiltcore.arrays import Floats
from warehouse.frames import floats

_TITRATION_NOISE = 0.05  # of the first value


class Dosing(NamedTuple):
    """Of one reagent, for each of a run's rows. [mmol/L]"""

    first: float
    """NaN if the table gives none."""
    later: Floats
    residual: Floats


def dosing(rows: pl.DataFrame, reagent: str) -> Dosing:
    """`rows` are in order of time. Raises ValueError where they can be read in two ways."""
    time_h = floats(rows, "time")
    plain, added = floats(rows, reagent), np.nan_to_num(floats(rows, f"{reagent}_added"))
    residual = floats(rows, "peroxide_residual") if reagent == "peroxide" else np.full(len(rows), np.nan)
    is_given, is_start = ~np.isnan(plain), time_h <= 0
    values, is_sample = plain[is_given], rows["measured"].is_not_null().to_numpy()
    is_throughout = len(values) > 1 and 2 * (is_given & is_sample).sum() > is_sample.sum()
    # Without a column of additions, a rise would be a dose of unknown size.
    is_falling = (np.diff(values) <= _TITRATION_NOISE * values[:1]).all() or added[~is_start].any()
    dosed = plain[is_given & (plain > 0)]

    above = floats(rows, f"{reagent}_above")[0]
    # Under a dose that stands above the header, a lone value on a later row is a second one.
    is_once = len(dosed) == 1 and (np.isnan(above) or (plain[is_start] > 0).any())

    stated = np.nan
    if is_once or (len(dosed) and np.ptp(dosed) == 0 and is_throughout and (plain[~is_start] != 0).all()):
        stated = dosed[0]  # once, or repeated down the column
    elif reagent == "peroxide" and is_throughout and is_falling and len(set(values)) > 2 and np.isnan(residual).all():
        residual = plain
    elif len(dosed):
        is_with_iron = (np.nan_to_num(floats(rows, "iron"))[is_given] > 0).all()
        may_be_residual = reagent == "peroxide" and len(values) > 1 and (np.diff(values) < 0).all() and not is_with_iron
        if 2 * len(dosed) > is_sample.sum() or may_be_residual or added.any():
            what = (
                "peroxide_residual_mmol_l for what was measured"
                if reagent == "peroxide"
                else "none for what was measured"
            )
            raise ValueError(
                f"has several values of {reagent}, which could be doses or measurements. Use a column "
                f"{reagent}_added_mmol_l for each dose, and {what}"
            )
        added = np.nan_to_num(plain)

    # Each of these is the first dose, if the table gives none of those before it.
    at_start = residual[is_start & ~np.isnan(residual)]
    firsts = [added[is_start].sum(), stated, above, *at_start[-1:]]
    first = next((float(one) for one in firsts if one > 0), 0.0 if added.any() else np.nan)
    if added[is_start].any() and stated > 0 and not np.isclose([first, added.sum()], stated, rtol=0.01).any():
        raise ValueError(f"has two different first doses of {reagent}. Keep one")
    return Dosing(first, np.where(is_start, 0, added), residual)
