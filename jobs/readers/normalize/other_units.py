"""What is known of a column's unit apart from its own header and values."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from jobs.readers.normalize.brightness import Days
from jobs.readers.normalize.magnitudes import SolarContext
from jobs.readers.parse.layout import Column
from jobs.readers.parse.units import Unit, find_unit
from tiltcore.arrays import Floats
from tiltcore.periods import DAY_S


@dataclass(frozen=True)
class UnitEvidence:
    """A file's values, before any unit is known."""

    context: SolarContext
    values: dict[str, Floats]
    """By header."""

    @property
    def days(self) -> int:
        return round(float(self.context.duration_s.sum()) / DAY_S)


@dataclass(frozen=True)
class OtherUnits:
    """The other files are looked at only if a file needs them."""

    earlier: Callable[[str, str], str | None] = lambda header, step: None
    """The unit that a header had in the stored file of that step that is nearest in time."""
    waiting: Callable[[], list[UnitEvidence]] = list
    has_pvlib_names: bool = False
    """In a frame, pvlib's names imply pvlib's units."""
    is_fixed_by_provider: bool = False
    """The unit cannot change within the file, so a dim stretch is the sensor's."""

    def earlier_unit(self, column: Column, context: SolarContext) -> Unit | None:
        return find_unit(self.earlier(column.header, context.step) or "", "irradiance")

    def pooled(self, column: Column, own: Days) -> Days | None:
        """The column's days together with those of the files that are about to be loaded, if there are any."""
        alike = [one for one in self.waiting() if column.header in one.values and one.context.step == own.context.step]
        if not alike:
            return None
        contexts = [own.context, *(one.context for one in alike)]
        context = replace(
            own.context,
            start_s=np.concatenate([one.start_s for one in contexts]),
            duration_s=np.concatenate([one.duration_s for one in contexts]),
        )
        return Days(own.name, np.concatenate([own.values, *(one.values[column.header] for one in alike)]), context)
