"""The expressions behind SQL's functions, by the names that `warehouse.udfs` registers."""

import polars as pl

from tiltcore import series
from tiltcore.quality.coverage import WHOLE_DAY
from tiltcore.stats.scores import Scores, score
from warehouse.errors import TilthouseError
from warehouse.expressions import optima
from warehouse.expressions.arguments import map_rows
from warehouse.expressions.transposition import shaded_irradiance, sun_position, uv_from_ghi
from warehouse.frames import nullable

__all__ = [
    "best_orientation",
    "is_whole_day",
    "mean_day_h",
    "scores",
    "shaded_irradiance",
    "sun_position",
    "uv_from_ghi",
]


def best_orientation(groups: pl.Expr) -> pl.Expr:
    """DuckDB has no aggregate UDFs, so a macro hands over each group as a list of structs of the arguments."""

    def of_group(rows: pl.Series | None) -> pl.Series:
        if rows is None:
            return pl.Series([None], dtype=optima.BEST)
        frame = rows.struct.unnest()
        choices = frame.select("facing", "sky_model").unique()
        if choices.height > 1:
            raise TilthouseError("facing and sky_model must be the same for all the rows of a group.")
        arguments = {name: name for name in frame.columns} | choices.row(0, named=True)
        return frame.select(optima.best_orientation(**arguments)).to_series()

    return groups.map_batches(lambda lists: pl.concat(map(of_group, lists)), optima.BEST)


def scores(modelled: pl.Expr, reference: pl.Expr) -> pl.Expr:
    """A struct of `Scores`, for two lists of equal length."""

    def on_batch(pairs: pl.Series) -> pl.Series:
        lists = zip(*pairs.struct.unnest(), strict=True)
        rows = [score(ours.to_numpy(), theirs.to_numpy()) for ours, theirs in lists]
        return pl.DataFrame(rows, Scores._fields, orient="row").fill_nan(None).to_struct()

    return pl.struct(modelled, reference).map_batches(on_batch, pl.Struct(dict.fromkeys(Scores._fields, pl.Float64)))


def mean_day_h(weight_h: pl.Expr, year_count: pl.Expr) -> pl.Expr:
    return map_rows(
        lambda rows: nullable(series.mean_day_h(**rows)), pl.Float64(), weight_h=weight_h, year_count=year_count
    )


def is_whole_day(coverage: pl.Expr) -> pl.Expr:
    return coverage.round(5) >= WHOLE_DAY
