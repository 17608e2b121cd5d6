"""Lines and images of a bounded size, and the classes of colour that values are drawn in."""

import base64
import io
import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count, pairwise

import numpy as np
from markupsafe import Markup
from numpy.typing import ArrayLike
from PIL import Image

from jobs.report import svg
from jobs.report.blocks import number, size
from tiltcore.arrays import Floats
from warehouse.language import _

Legend = list[tuple[Markup, str]]

_FINEST_STEP = 0.25
_OUTLIERS_PCT = 1
_MOST_CLASSES = 11


def compact_path(lines: Sequence[Floats], most_points: int) -> dict[str, str]:
    """The attributes of a path through lines of x and y, snapped to the finest grid that leaves `most_points`."""
    for doublings in count():
        step = _FINEST_STEP * 2**doublings
        snapped = [line for line in (_snapped(line, step) for line in lines) if len(line) > 2]
        if sum(map(len, snapped)) <= most_points:
            break
    parts = (f"M{line[0, 0]} {line[0, 1]}l{' '.join(map(str, np.diff(line, axis=0).flat))}" for line in snapped)
    return {"d": "".join(parts).replace(" -", "-"), "transform": f"scale({step})"}


def _snapped(line: Floats, step: float) -> Floats:
    points = np.rint(line / step).astype(int)
    return np.asarray(points[np.r_[True, np.diff(points, axis=0).any(axis=1)]])


def data_address(image: Image.Image, file_format: str) -> str:
    image.save(file := io.BytesIO(), file_format)
    return f"data:image/{file_format};base64,{base64.b64encode(file.getvalue()).decode()}"


def class_image(classes: Floats, colours: Sequence[str]) -> str:
    """A PNG with a pixel for each index into `colours`, and a clear one for NaN."""
    image = Image.fromarray(np.nan_to_num(classes, nan=len(colours)).astype(np.uint8))
    image.putpalette(bytes.fromhex("".join(f"{colour[1:]}ff" for colour in colours) + "00000000"), "RGBA")
    return data_address(image, "png")


def _single(values: ArrayLike) -> Floats:
    """In the precision of a raster, where 23.3 would otherwise lie under an edge at 23.3."""
    return np.asarray(values, np.float32)


@dataclass(frozen=True)
class ColourScale:
    """Classes between round values. A value on an edge belongs to the class above it."""

    edges: list[float]
    names: list[str]

    @classmethod
    def of(cls, values: Floats, least_step: float = 0) -> "ColourScale":
        """For values of which some are known. A few extreme ones go into an open class at either end.

        With a `least_step` of 1, the classes of whole numbers are named by the numbers that they hold.
        """
        known = _single(values[np.isfinite(values)])
        low = float(f"{np.percentile(known, _OUTLIERS_PCT, method='lower'):.6g}")
        high = float(f"{np.percentile(known, 100 - _OUTLIERS_PCT, method='higher'):.6g}")
        is_whole = least_step == 1 and bool((known % 1 == 0).all())
        if not np.ptp(known):
            return cls([low, low], [number()(low) if is_whole else size(low)])
        rounded = svg.ticks(low, max(high, low + least_step), _MOST_CLASSES)
        step = max(round(rounded[1] - rounded[0], 12), least_step)
        first = math.floor(low / step + 1e-9)
        last = math.floor(high / step) + 1 if is_whole else math.ceil(high / step - 1e-9)
        edges = [at * step for at in range(first, max(last, first + 2) + 1)]
        texts = list(svg.tick_labels(edges).values())
        names = [_("{low} to {high}", low=one, high=other) for one, other in pairwise(texts)]
        if is_whole:
            names = [
                f"{one:g}" if step == 1 else _("{low} to {high}", low=round(one), high=round(one + step - 1))
                for one in edges[:-1]
            ]
        if known.min() < _single(edges[0]):
            names[0] = _("under {value}", value=texts[1])
        if known.max() > _single(edges[-1] - is_whole):
            names[-1] = _("{value} or more", value=texts[-2])
        return cls(edges, names)

    @property
    def colours(self) -> list[str]:
        if len(self.names) == 1:
            return [svg.shade(0.5)]
        return [svg.shade(share) for share in np.linspace(0, 1, len(self.names))]

    def classes(self, values: Floats) -> Floats:
        return np.where(np.isnan(values), np.nan, np.digitize(_single(values), _single(self.edges[1:-1])))

    def legend(self, unit: str) -> Legend:
        return [(Markup(), f"{unit}:"), *zip(map(svg.swatch, self.colours), self.names, strict=True)]
