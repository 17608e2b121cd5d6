"""González-Rodríguez et al. 2025, Tables 3 to 9 and section 3.6."""

from collections.abc import Iterator

import numpy as np
from duckdb import DuckDBPyConnection

from jobs.validation.findings import Finding, PublishedTable
from tiltcore.location import Location
from tiltcore.stats import regression
from tiltcore.water import sizing
from warehouse.db.sqlfiles import records
from warehouse.literature import chile, read_table

PAPER = "González-Rodríguez et al. 2025"
ALBEDO = 0.2
"""The paper's, which it uses for UV. Most ground reflects far less UV than that."""

_NO_SKY = "No sky gives these: the gains of November to February exceed those of a sky that is all beam."
_OPTIMA = {
    "tilt_deg": ("tilt_deg", PublishedTable(PAPER, "3", "best tilt for UV, °", 1, _NO_SKY)),
    "uv_wh_m2_day": ("irradiation_wh_m2_day", PublishedTable(PAPER, "4", "UV at that tilt, Wh/m²/day", 3, _NO_SKY)),
    "gain_pct": ("gain_pct", PublishedTable(PAPER, "5", "gain over flat, %", 0.3, _NO_SKY)),
}
_OTHER_INPUTS = "Six of the equations were fitted to other inputs than Tables 2 and 3 print."
_INDICATORS = {
    "r2": "R²",
    "mape_pct": "MAPE, %",
    "ssre": "SSRE",
    "rse": "RSE",
    "mbe_deg": "MBE, °",
    "rmse_deg": "RMSE, °",
}
# The paper prints 14.1 and 17.4; these are the volumes that its surpluses imply.
_UNROUNDED_M3 = {"annual_mean": 14.0664, "worst_month": 17.397}
_NO_SUCH_GAIN = "At Arica the paper's three tilts collect less UV in a year than the latitude's, so cannot treat more."
_EXACTLY_FITTED = ("jan", "feb", "mar", "jun", "jul", "aug", "year")


def findings(connection: DuckDBPyConnection) -> Iterator[Finding]:
    yield from _optima(connection)
    yield from _indicators("6", [one for one in chile.equations() if one.period != "year"])
    yield from _predictions()
    yield from _indicators("8", [one for one in chile.equations() if one.period == "year"])
    yield from _other_places()
    yield from _refits()
    yield from _treatment(connection)


def _optima(connection: DuckDBPyConnection) -> Iterator[Finding]:
    ours = {(row["site"], row["period"]): row for row in records(connection, "from optimum_tilt where band = 'uv'")}
    for column, (our_column, table) in _OPTIMA.items():
        for row in read_table("chile_optima"):
            item = row["site"], row["period"]
            yield table.compare(" ".join(item), row[column], ours[item][our_column])


def _indicators(number: str, equations: list[chile.Equation]) -> Iterator[Finding]:
    scores = [_as_the_paper_scores(equation) for equation in equations]
    for name, title in _INDICATORS.items():
        reason = (
            _OTHER_INPUTS if name in ("mbe_deg", "rmse_deg") else "It does not follow from the equations and Table 3."
        )
        table = PublishedTable(PAPER, number, title, 0.0001, reason)
        for equation, score in zip(equations, scores, strict=True):
            yield table.compare(equation.name, equation.printed[name], score[name])


def _as_the_paper_scores(equation: chile.Equation) -> dict[str, float]:
    """Its tables divide by the prediction, take twelve points for six in RSE, and in Table 6 reverse MBE's sign."""
    scores = regression.indicators(observed=equation.predicted_deg, predicted=equation.points.tilt_deg)._asdict()
    scores["rse"] = (scores["ssre"] / 12) ** 0.5
    scores["mbe_deg"] *= -1 if equation.period == "year" else 1
    return scores


def _predictions() -> Iterator[Finding]:
    table = PublishedTable(PAPER, "7", "predicted tilt, °", 0)
    ours = {
        (site, equation.period): tilt_deg
        for equation in chile.equations()
        for site, tilt_deg in zip(equation.points.sites, equation.predicted_deg, strict=True)
    }
    for row in read_table("chile_predictions"):
        item = row["site"], row["period"]
        yield table.compare(" ".join(item), row["predicted_tilt_deg"], ours[item])


def _other_places() -> Iterator[Finding]:
    table = PublishedTable(PAPER, "9", "tilt by each rule, °", 0.01, "A misprint: the rule's other sixteen rows agree.")
    for row in read_table("chile_other_places"):
        place = Location(float(row["latitude_deg"]), float(row["longitude_deg"]))
        for name, rule in chile.all_rules().items():
            if name in row:
                yield table.compare(f"{row['city']} {name}", row[name], rule.tilt_deg(place))


def _refits() -> Iterator[Finding]:
    table = PublishedTable(
        PAPER, "eq. 14-28", "coefficient, refitted", 0, "It is not the least-squares fit to the printed tilts."
    )
    for equation in chile.equations():
        refitted = regression.fit(equation.terms, equation.points.tilt_deg)
        assert refitted is not None
        reason = "" if equation.period in _EXACTLY_FITTED else _OTHER_INPUTS
        for term, coefficient in zip(regression.FORMS[equation.form], refitted, strict=True):
            yield table.compare(f"{equation.name} {term}", equation.printed[term], coefficient, reason)


def _treatment(connection: DuckDBPyConnection) -> Iterator[Finding]:
    """Equations 13 and 14 on the paper's own batch counts, and then our counts, whose level is calibrated to it."""
    rows = read_table("chile_treatment")
    batches, demand_m3 = np.array([float(row["batches"]) for row in rows]), np.array(365.0 * 100)
    mean_m3 = float(sizing.reactor_m3(demand_m3, batches).mean())
    table = PublishedTable(PAPER, "§3.6", "reactor from its batches, m³", 0)
    yield table.compare("mean of four designs", "14.1", mean_m3)
    table = PublishedTable(PAPER, "§3.6", "surplus from its batches, m³", 1.5)
    for size, reactor_m3 in _UNROUNDED_M3.items():
        for row, capacity_m3 in zip(rows, sizing.capacity_m3(batches, reactor_m3), strict=True):
            if printed := row[f"surplus_{size}_m3"]:
                yield table.compare(f"{row['design']} {size}", printed, capacity_m3 - demand_m3)

    arica = "select design, batches from treatment_design where site = 'arica' and sizing = 'annual_mean'"
    ours = dict(connection.execute(arica).fetchall())
    table = PublishedTable(PAPER, "§3.6", "batches over the latitude design's, %", 0.5, _NO_SUCH_GAIN)
    for row, count in zip(rows[1:], batches[1:], strict=True):
        gain_pct = 100 * (ours[row["design"]] / ours["latitude"] - 1)
        yield table.compare(row["design"], f"{100 * (count / batches[0] - 1):.1f}", gain_pct)
