"""The solar core as polars expressions. SQL's functions of the same names run these, and so do the stored results.

An argument is an expression, a column's name or a number. A NULL time, place or plane gives NULL.
"""

from warehouse.expressions.optima import best_orientation
from warehouse.expressions.transposition import poa_irradiance, sun_position, uv_from_ghi

__all__ = ["best_orientation", "poa_irradiance", "sun_position", "uv_from_ghi"]
