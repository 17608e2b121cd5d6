"""The charts of a plant's cost."""

from markupsafe import Markup

from jobs.report import svg
from jobs.report.blocks import PERCENT, Figure, size, table
from jobs.report.svg import COLOURS, Axes, label, path, swatch, tag
from jobs.summary.costs import cost_unit, item_name, money
from jobs.summary.results import Row
from warehouse.language import _

_LINE, _LEAST, _RECOMMENDED = COLOURS[:3]
_OWN_PRICE, _PLACEHOLDER = COLOURS[0], COLOURS[4]
_LABEL_WIDTH, _LABEL_HEIGHT = 44, 16
_BAR_LEFT, _BAR_LENGTH, _BAR_PITCH = 96, 238, 20


def frontier(title: str, points: list[Row], least: Row, recommended: Row) -> Figure:
    """The buffer that each collector area needs, with the cost beside as many points as there is room for."""
    points, unit = sorted(points, key=lambda row: row["collector_area_m2"]), cost_unit(least)
    marked = [(least, _LEAST, _("Least cost"))]
    if recommended is not least:
        marked.append((recommended, _RECOMMENDED, _("Recommended")))
    every = [*(row for row, _colour, _name in marked), *points]
    areas_m2, largest_m3 = [row["collector_area_m2"] for row in every], max(row["buffer_m3"] for row in every)
    x_labels, y_labels = (
        svg.tick_labels(svg.ticks(*ends)) for ends in ((min(areas_m2), max(areas_m2)), (0, largest_m3))
    )
    axes = Axes(x_labels, y_labels, _("Collector area, m²"), _("Buffer tank, m³"))

    def place(row: Row) -> tuple[float, float]:
        return axes.x(row["collector_area_m2"]), axes.y(row["buffer_m3"])

    marks = [path([map(place, points)], stroke=_LINE, class_="line")]
    taken: list[tuple[float, float]] = []
    for row in every:
        x, y = place(row)
        if all(abs(x - other_x) > _LABEL_WIDTH or abs(y - other_y) > _LABEL_HEIGHT for other_x, other_y in taken):
            taken.append((x, y))
            marks += [
                tag("circle", cx=x, cy=y, r=2.5, fill=_LINE),
                label(money(row["cost_per_m3"]), x + 5, y - 7, "start"),
            ]
    marks += [
        tag("circle", cx=place(row)[0], cy=place(row)[1], r=5, fill=colour) for row, colour, _name in marked[::-1]
    ]
    legend = [(swatch(colour), f"{name}, {money(row['cost_per_m3'])} {unit}") for row, colour, name in marked]
    note = _(
        "Every point of the line meets the demand day by day. The figures beside it are the cost, in {unit}.", unit=unit
    )
    if recommended["tilt_deg"] != least["tilt_deg"]:
        note += " " + _("The recommended design has another tilt, and so lies off the line.")
    columns = (
        (_("Area, m²"), "collector_area_m2", size),
        (_("Buffer, m³"), "buffer_m3", size),
        (unit, "cost_per_m3", money),
    )
    description = _(
        "{title}: the least cost is {cost} {unit}.", title=title, cost=money(least["cost_per_m3"]), unit=unit
    )
    return Figure(title, axes.draw(description, marks, True), legend, note, table(title, points, *columns))


def parts(title: str, items: list[Row]) -> Figure:
    """A bar for each row of `treatment_costs`, which are in order from the dearest."""
    total, unit = sum(row["cost_per_m3"] for row in items), cost_unit(items[0])
    rows = [row | {"share_pct": 100 * row["cost_per_m3"] / total} for row in items]
    marks: list[Markup] = []
    for at, row in enumerate(rows):
        top, length = 4 + at * _BAR_PITCH, _BAR_LENGTH * row["cost_per_m3"] / rows[0]["cost_per_m3"]
        colour = _PLACEHOLDER if row["is_placeholder"] else _OWN_PRICE
        marks += [
            label(item_name(row["item"]), _BAR_LEFT - 6, top + 11, "end"),
            tag("rect", x=_BAR_LEFT, y=top, width=length, height=14, fill=colour),
            label(f"{money(row['cost_per_m3'])} ({row['share_pct']:.0f} %)", _BAR_LEFT + length + 5, top + 11, "start"),
        ]
    kinds = ((False, _OWN_PRICE, _("At your prices")), (True, _PLACEHOLDER, _("At a placeholder price")))
    legend = [(swatch(colour), name) for kind, colour, name in kinds if any(r["is_placeholder"] == kind for r in rows)]
    note = _(
        "The recommended design's {cost} {unit}, with the capital repaid over the plant's life.",
        cost=money(total),
        unit=unit,
    )
    numbers = table(
        title, rows, (_("Item"), "item", item_name), (unit, "cost_per_m3", money), (_("Share"), "share_pct", PERCENT)
    )
    description = _(
        "{title}: the largest is {item}, with {share_pct:.0f} %.",
        title=title,
        item=item_name(rows[0]["item"]),
        share_pct=rows[0]["share_pct"],
    )
    return Figure(title, svg.picture(description, 420, 4 + len(rows) * _BAR_PITCH, marks), legend, note, numbers)
