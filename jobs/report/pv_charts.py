"""The charts of a PV system: its losses, and its power by month and hour."""

from itertools import pairwise

import numpy as np
from markupsafe import Markup

from jobs.report import svg
from jobs.report.blocks import CHANGE, Figure, number, table
from jobs.report.charts import month_labels
from jobs.report.svg import COLOURS, Axes, label, swatch, tag
from jobs.summary.results import Row
from warehouse.language import N_, _, local_digits, month_name

STEPS = (
    (N_("Shade"), "shading_loss_pct", -1),
    (N_("Reflection"), "incidence_loss_pct", -1),
    (N_("Shade, electrical"), "electrical_shading_loss_pct", -1),
    (N_("Rear side"), "bifacial_gain_pct", 1),
    (N_("Spectrum"), "spectral_loss_pct", -1),
    (N_("Temperature"), "temperature_loss_pct", -1),
    (N_("Stated losses"), "system_loss_pct", -1),
    (N_("Clipping"), "clipping_loss_pct", -1),
    (N_("Inverter"), "conversion_loss_pct", -1),
)
"""In the chain's order: a name, a column of `pv_yield`, and the sign of the change that it holds."""

_LEAST_CHANGE_PCT = 0.05
_WHOLE, _LOSS, _GAIN = COLOURS[:3]
_REMAINING = "#D5DADF"
_BAR_RIGHT, _BAR_PITCH, _CHARACTER_WIDTH = 363, 23, 6.8


def losses(title: str, year: Row) -> Figure | None:
    """From the irradiation on the open plane to AC energy, a bar for each step that changes anything."""
    if not year["unshaded_poa_kwh_m2"]:
        return None
    rows = _steps(year)
    left = 6 + _CHARACTER_WIDTH * max(len(row["name"]) for row in rows)
    scale = (_BAR_RIGHT - left) / max(row["after"] for row in rows)
    marks: list[Markup] = []
    for at, row in enumerate(rows):
        top, change_pct = 4 + at * _BAR_PITCH, row["change_pct"]
        low, high = sorted((scale * row["before"], scale * row["after"]))
        marks += [
            label(row["name"], left - 6, top + 12, "end"),
            tag("rect", x=left, y=top, width=low, height=16, fill=_WHOLE if change_pct is None else _REMAINING),
            label(CHANGE(change_pct) if change_pct else number()(row["after"]), left + high + 5, top + 12, "start"),
        ]
        if change_pct:
            colour = _GAIN if change_pct > 0 else _LOSS
            marks.append(tag("rect", x=left + low, y=top, width=max(high - low, 0.8), height=16, fill=colour))
    note = _(
        "In kWh per kWp a year. At its rated efficiency, each kWp would make a kWh of each kWh/m² on its plane in the "
        "open. Each percentage is of what the step before leaves."
    )
    columns = ((_("Step"), "name"), (_("Change"), "change_pct", CHANGE), (_("Leaves, kWh per kWp"), "after"))
    description = _(
        "{title}: from {first:,.0f} to {last:,.0f} kWh per kWp.",
        title=title,
        first=rows[0]["after"],
        last=rows[-1]["after"],
    )
    picture = svg.picture(description, 420, 4 + len(rows) * _BAR_PITCH, marks)
    return Figure(title, picture, (), note, table(title, rows, *columns))


def _steps(year: Row) -> list[Row]:
    """Each with the yield before and after it [kWh/kWp]."""

    def whole(name: str, kwh_kwp: float) -> Row:
        return {"name": name, "change_pct": None, "before": kwh_kwp, "after": kwh_kwp}

    remaining = year["unshaded_poa_kwh_m2"]
    rows = [whole(_("Without losses"), remaining)]
    for name, column, sign in STEPS:
        change_pct, before = sign * (year[column] or 0), remaining
        remaining *= 1 + change_pct / 100
        if abs(change_pct) >= _LEAST_CHANGE_PCT:
            rows.append({"name": _(name), "change_pct": change_pct, "before": before, "after": remaining})
    return [*rows, whole(_("AC energy"), year["specific_yield_kwh_kwp"])]


def month_by_hour(title: str, months: list[Row], are_hours_modelled: bool) -> Figure | None:
    """From a system's rows of `internal.pv_hours`. A month without a result stays blank, as the night does."""
    power = np.full((12, 24), np.nan)
    for row in months:
        power[row["month"] - 1] = row["ac_w_kwp"]
    is_lit = power >= 0.5
    if not is_lit.any():
        return None
    hours = np.flatnonzero(is_lit.any(axis=0)).tolist()
    edges = svg.ticks(0, float(power[is_lit].max()), 9)
    colours = [svg.shade(share) for share in np.linspace(0, 1, len(edges) - 1)]
    hour_labels = {float(hour): str(hour) for hour in range(hours[0] // 3 * 3, hours[-1] + 4, 3)}
    axes = Axes(month_labels(), hour_labels, "", _("Solar hour"), 0.5)
    # Cells overlap a little, or rounding would leave white lines between them.
    size = {"width": axes.x(1) - axes.x(0) + 0.2, "height": axes.y(0) - axes.y(1) + 0.2}
    level = np.digitize(power, edges[1:-1])
    cells = [
        tag("rect", x=axes.x(month + 0.5), y=axes.y(hour + 1), **size, fill=colours[level[month, hour]])
        for month, hour in np.argwhere(is_lit).tolist()
    ]
    legend = [
        (swatch(colour), local_digits(f"{low:g}–{high:g}"))
        for colour, (low, high) in zip(colours, pairwise(edges), strict=True)
    ]
    rows = [
        {"hour": f"{hour}–{hour + 1}"} | {month_name(row["month"]): row["ac_w_kwp"][hour] for row in months}
        for hour in hours
    ]
    numbers = table(
        _("{title}, W per kWp", title=title),
        rows,
        (_("Solar hour"), "hour"),
        *((name, name) for name in list(rows[0])[1:]),
    )
    note = _(
        "AC power in W per kWp, on each month's mean day. The sun is highest at about 12, whatever the clock says."
    )
    if are_hours_modelled:
        note += " " + _("The data has no hours, so a model gives the shape of the day.")
    description = _("{title}: up to {highest:.0f} W per kWp.", title=title, highest=power[is_lit].max())
    return Figure(
        title, axes.draw(description, [tag("g", *cells, shape_rendering="crispEdges")]), legend, note, numbers
    )
