"""Drawing in SVG: marks, colours and axes. The colours are told apart with any kind of colour vision."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup, escape

from jobs.report.blocks import number
from warehouse.language import pgettext

# Okabe and Ito's palette, without its yellow, and dashes for print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#222222", "#888888")
DASHES = ("", "6 3", "2 3", "9 3 2 3")
_VIRIDIS = np.array([[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]])


def tag(name: str, *content: object, **attributes: object) -> Markup:
    def shown(value: object) -> Markup:
        return escape(f"{value:.1f}" if isinstance(value, float) else value)

    listed = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{shown(value)}"' for key, value in attributes.items() if value != ""
    )
    return Markup(f"<{name}{listed}>{Markup().join(map(escape, content))}</{name}>")


def picture(description: str, width: int, height: int, marks: Iterable[Markup], **attributes: object) -> Markup:
    return tag("svg", *marks, viewBox=f"0 0 {width} {height}", role="img", aria_label=description, **attributes)


def label(text: str, x: float, y: float, anchor: str = "middle", **attributes: object) -> Markup:
    return tag("text", text, x=float(x), y=float(y), text_anchor=anchor, **attributes)


def path(lines: Iterable[Iterable[Sequence[float]]], **attributes: object) -> Markup:
    return tag("path", d="".join("M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in line) for line in lines), **attributes)


def shade(share: float) -> str:
    """From dark at 0 to light at 1, along viridis."""
    return "#" + "".join(f"{round(np.interp(share, np.linspace(0, 1, 5), part)):02x}" for part in _VIRIDIS.T)


def swatch(colour: str, dashes: str | None = None) -> Markup:
    """For a legend: a line if it has dashes, even none; else a patch."""
    mark = tag("rect", width=22, height=12, fill=colour)
    if dashes is not None:
        mark = path([[(0, 6), (22, 6)]], stroke=colour, stroke_width=2.5, stroke_dasharray=dashes)
    return tag("svg", mark, viewBox="0 0 22 12", class_="swatch", aria_hidden="true")


def compass_letters() -> tuple[str, str, str, str]:
    """Clockwise from north."""
    return pgettext("compass", "N"), pgettext("compass", "E"), pgettext("compass", "S"), pgettext("compass", "W")


def ticks(low: float, high: float, count: int = 5) -> list[float]:
    """Round values that span two others."""
    if high - low < 1e-9 * max(abs(high), 1):
        low, high = low - abs(low) / 10, high + (abs(high) or 10) / 10
    power = 10.0 ** math.floor(math.log10((high - low) / count))
    step = next(power * one for one in (1, 2, 5, 10) if (high - low) / (power * one) <= count)
    return [at * step for at in range(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)]


def tick_labels(values: Sequence[float]) -> dict[float, str]:
    decimals = max(-math.floor(math.log10(values[1] - values[0]) + 1e-9), 0)
    return {value: number(decimals)(value) for value in values}


@dataclass(frozen=True)
class Axes:
    x_labels: dict[float, str]
    y_labels: dict[float, str]
    x_title: str
    y_title: str
    x_margin: float = 0
    width: int = 420
    height: int = 250

    def x(self, value: float) -> float:
        low, high = min(self.x_labels) - self.x_margin, max(self.x_labels) + self.x_margin
        left = 14 + 7 * max(map(len, self.y_labels.values()))
        return left + (self.width - 18 - left) * (value - low) / (high - low)

    def y(self, value: float) -> float:
        low, high, bottom = min(self.y_labels), max(self.y_labels), self.height - (40 if self.x_title else 24)
        return bottom - (bottom - 26) * (value - low) / (high - low)

    def draw(self, description: str, marks: Iterable[Markup], has_x_lines: bool = False) -> Markup:
        left, right = self.x(min(self.x_labels) - self.x_margin), self.x(max(self.x_labels) + self.x_margin)
        top, bottom = self.y(max(self.y_labels)), self.y(min(self.y_labels))
        frame = [
            path([[(left, self.y(at)), (right, self.y(at))]], class_="grid" if at else "zero") for at in self.y_labels
        ]
        if has_x_lines:
            frame.append(path(([(self.x(at), top), (self.x(at), bottom)] for at in self.x_labels), class_="grid"))
        frame += [label(text, left - 6, self.y(at) + 4, "end") for at, text in self.y_labels.items()]
        frame += [label(text, self.x(at), bottom + 16) for at, text in self.x_labels.items()]
        frame += [label(self.y_title, 0, 12, "start"), label(self.x_title, (left + right) / 2, self.height - 5)]
        return picture(description, self.width, self.height, [*frame, *marks])
