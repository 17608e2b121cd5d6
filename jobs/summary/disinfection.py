"""Solar disinfection in words: its printed lines and tables, and the phrases that the pages share with them."""

import math
from collections.abc import Iterator

from jobs.summary.phrases import Line, TextTable, marked_indicative, number
from jobs.summary.results import Row, SiteResults, grouped, where
from tiltcore.periods import MONTHS
from warehouse.language import N_, _, month_name, ngettext, pgettext
from warehouse.language.stored import translated

_NOT_SAFETY = N_("not a finding that water is safe")


def lines(results: SiteResults) -> Iterator[Line]:
    for row in results["sodis_years"]:
        rule = _("rule {name}", name=marked_indicative(row["parameters"], row))
        rule += f", {lying(row)}"
        if shares := disinfection_shares(row):
            yield _("Disinfection"), f"{rule}: {shares}"
            yield "", _("it {meets}", meets=disinfection_months(row)) + f"; {_(_NOT_SAFETY)}"
        else:
            yield _("Disinfection"), f"{rule} {disinfection_months(row)}; {_(_NOT_SAFETY)}"
        if row["warning"]:
            yield "", disinfection_warning(row)


def on_roof(tilt_deg: int, azimuth_deg: int) -> str:
    return _("on a roof of {tilt_deg}° towards {azimuth_deg}°", tilt_deg=tilt_deg, azimuth_deg=azimuth_deg)


def as_they_lie(rows: list[Row]) -> dict[str, Row]:
    """A rule's months on its roof, or else flat. No advice may count on a tilt that someone sets each month."""
    return {row["period"]: row for row in where(rows, plane="roof") or where(rows, plane="horizontal")}


def lying(row: Row) -> str:
    """Where the containers are, for a month of `as_they_lie` or a row of `sodis_years`."""
    return on_roof(row["tilt_deg"], row["azimuth_deg"]) if row["tilt_deg"] else _("lying flat")


def disinfection_warning(row: Row) -> str:
    return _("Warning: {warning}.", warning=translated(row["warning"])) if row["warning"] else ""


def share_of_days(share_pct: float) -> str:
    """Rounded down, so that days that fail are never rounded away."""
    return f"{math.floor(round(share_pct, 6))} %"


def month_of(period: str, is_short: bool = True) -> str:
    return month_name(MONTHS.index(period) + 1, is_short)


def disinfection_shares(row: Row) -> str | None:
    """For a row of `internal.sodis_years`; None unless each month has a share."""
    if row["one_day_pct"] is None:
        return None
    text = _("enough sun in one day on {share} of {days}", share=share_of_days(row["one_day_pct"]), days=_days(row))
    if row["worst_one_day_pct"] < row["best_one_day_pct"]:
        text += ", " + _(
            "from {worst} in {month} to {best} in the best month",
            worst=share_of_days(row["worst_one_day_pct"]),
            month=month_of(row["worst_period"]),
            best=share_of_days(row["best_one_day_pct"]),
        )
    if row["two_day_pct"] is not None:
        text += "; " + _("in two days on {share}", share=share_of_days(row["two_day_pct"]))
    return text


def _days(row: Row) -> str:
    """The days that the shares are of."""
    count = row["month_count"]
    if count == 12:
        return pgettext("share of", "days") if row["observed_days"] else pgettext("share of", "synthetic days")
    if row["observed_days"]:
        return ngettext("the days of {count} month", "the days of {count} months", count)
    return ngettext("the synthetic days of {count} month", "the synthetic days of {count} months", count)


def disinfection_months(row: Row) -> str:
    """What a rule does, to follow its name."""
    in_one, in_two = row["one_day_month_count"], row["two_day_month_count"] - row["one_day_month_count"]
    counts = {"in_one": in_one, "in_two": in_two, "months": row["month_count"]}
    if row["one_day_pct"] is None:
        return _("is met in one day in {in_one} of {months} months, in two in {in_two} more", **counts)
    text = _(
        "reaches its required share of days in one day in {in_one} of {months} months, in two in {in_two} more",
        **counts,
    )
    if unsure := row["unsure_month_count"]:
        return _("{meets} (unsure with this data: {count})", meets=text, count=unsure)
    return text


def tables(results: SiteResults) -> Iterator[tuple[str, TextTable]]:
    """Every rule's months, under a title."""
    for name, rows in grouped(results["sodis"], "parameters").items():
        rule = _(
            "Disinfection rule {name}: {dose_wh_m2:g} Wh/m² in {waveband}",
            name=name,
            dose_wh_m2=rows[0]["required_dose_wh_m2"],
            waveband=rows[0]["waveband"],
        )
        months = list(as_they_lie(rows).values())
        title = f"{marked_indicative(rule, rows[0])}, {lying(months[0])}; {_(_NOT_SAFETY)}"
        yield title, list(map(_month, months, where(rows, plane="optimum")))


def _month(row: Row, tilted: Row) -> dict[str, str]:
    return {
        _("month"): month_of(row["period"]).lower(),
        _("dose"): number(row["dose_wh_m2_day"]),
        _("in water"): number(row["water_dose_wh_m2_day"]),
        _("water °C"): number(row["temp_water_c"]),
        _("hours"): number(row["hours_to_dose_h"], 1),
        _("one day"): _share(row["one_day_pct"]),
        _("two days"): _share(row["two_day_pct"]),
        _("failing run"): number(row["failing_run_days"]),
        _("best tilt"): number(tilted["tilt_deg"], unit="°"),
        _("one day if tilted"): _share(tilted["one_day_pct"]),
        _("verdict"): translated(row["verdict"]),
    }


def _share(share_pct: float | None) -> str:
    return number(None) if share_pct is None else share_of_days(share_pct)
