"""The regressions of González-Rodríguez et al. 2025, with the points that they were fitted to."""

from functools import cache
from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Floats
from tiltcore.orientation import rules
from tiltcore.periods import MONTHS
from tiltcore.stats import regression
from warehouse.literature import read_table
from warehouse.names import slug

GROUP = "chile"


class Points(NamedTuple):
    """One entry per site."""

    sites: list[str]
    latitude_deg: Floats
    irradiation: Floats
    tilt_deg: Floats


class Equation(NamedTuple):
    name: str
    period: str
    form: str
    coefficients: Floats
    points: Points
    printed: dict[str, str]

    @property
    def terms(self) -> Floats:
        """The design matrix: a row for each site, and a column for each term."""
        return regression.design(self.form, self.points.latitude_deg, self.points.irradiation)

    @property
    def predicted_deg(self) -> Floats:
        return self.terms @ self.coefficients


@cache
def equations() -> list[Equation]:
    """Equations 14 to 28."""
    return [
        Equation(
            f"chile_eq{row['equation']}",
            row["period"],
            row["form"],
            np.array([float(row[term]) for term in regression.FORMS[row["form"]]]),
            _points(row["period"]),
            row,
        )
        for row in read_table("chile_equations")
    ]


def all_rules() -> dict[str, rules.Rule]:
    """The rules of thumb, with the paper's yearly equations."""
    yearly = {one.name: rules.chilean(tuple(one.coefficients)) for one in equations() if one.period == "year"}
    return rules.RULES | yearly


def _points(period: str) -> Points:
    """The yearly equations were fitted to the mean of the twelve monthly tilts, not to the printed yearly ones."""
    months = MONTHS if period == "year" else (period,)
    uv = {(slug(row["site"]), row["month"]): row for row in read_table("chile_uv")}
    tilts = {(row["site"], row["period"]): float(row["tilt_deg"]) for row in read_table("chile_optima")}
    sites = list(dict.fromkeys(site for site, _ in uv))
    return Points(
        sites,
        np.array([float(uv[site, "jan"]["latitude_deg"]) for site in sites]),
        np.mean([[float(uv[site, month]["uv_wh_m2_day"]) for month in months] for site in sites], axis=1),
        np.mean([[tilts[site, month] for month in months] for site in sites], axis=1),
    )
