"""Where in its step a grid's stamp lies, checked against the sun."""

import numpy as np

from jobs.atlas.grids.fields import Field
from jobs.readers.files.source import FileError
from jobs.readers.normalize.timeline import LABEL_POSITION
from jobs.readers.parse.layout import Label
from tiltcore.arrays import Ints
from tiltcore.ephemeris import ephemeris
from tiltcore.location import Location
from tiltcore.periods import DAY_S, HOUR_S
from tiltcore.quality import clock
from warehouse.language.stored import coded, joined

_LABEL_WORDS: dict[Label, str] = {
    "start": coded("start", "each step's start"),
    "center": coded("centre", "each step's centre"),
    "end": coded("end", "each step's end"),
}
_MOST_CLOCK_ERROR_S = 1200
_FEWEST_TELLING_DAYS = 10
_JUDGED_DAYS = 400


def clock_shift_s(field: Field, cells: Ints, notes: list[str]) -> float:
    """What to add to the steps. A stated label stands while the sun allows it."""
    steps, stated = field.steps, field.first.times.label
    offset_s, days = _sun_offset_s(field, cells)
    step_s = float(steps.duration_s[0])
    # The edges of a few days, or of long steps, show the sun's time only roughly.
    leeway_s = max(_MOST_CLOCK_ERROR_S, step_s / 3) * (1 if days >= _FEWEST_TELLING_DAYS else 2)
    if stated and abs(offset_s) <= leeway_s:
        return 0
    shifts_s = {label: (LABEL_POSITION[stated or "center"] - LABEL_POSITION[label]) * step_s for label in _LABEL_WORDS}
    label = min(shifts_s, key=lambda label: abs(shifts_s[label] - offset_s))
    if abs(shifts_s[label] - offset_s) > leeway_s:
        offset_s -= 0 if stated else shifts_s[label]
        raise FileError(
            f"The daylight of {field.first.name!r} comes {abs(offset_s) / HOUR_S:.1f} hours too "
            f"{'early' if offset_s > 0 else 'late'} for its longitudes. Its times must be in UTC, and east must be "
            "positive. Correct the times, as with `cdo shifttime`."
        )
    basis = (
        coded("sure", "as the sun shows")
        if days >= _FEWEST_TELLING_DAYS
        else coded("unsure", "as far as the sun shows")
    )
    custom = coded("against_custom", "against its product's custom") if stated else None
    notes.append(
        coded(
            "time_label",
            "The times of {name} are read as {label}, {basis}.",
            name=repr(field.first.name),
            label=_LABEL_WORDS[label],
            basis=joined([basis, custom], ", "),
        )
    )
    return shifts_s[label]


def _sun_offset_s(field: Field, cells: Ints) -> tuple[float, int]:
    """What the sun says must be added to the times, and from how many days."""
    steps = field.steps
    is_judged = steps.start_s < steps.start_s[0] + _JUDGED_DAYS * DAY_S
    found = []
    for values, *place in zip(field.read(cells), *field.lattice.centres(cells), strict=True):
        ghi, unknown = values[is_judged].astype(float), np.full(is_judged.sum(), np.nan)
        start_s, duration_s = steps.start_s[is_judged], steps.duration_s[is_judged]
        found.append(clock.daily_offsets(start_s, duration_s, ghi, unknown, unknown, Location(*place)))
    days = max(len(np.unique(offsets.midnight_s)) for offsets in found)
    offset_s = clock.prevailing_s(clock.Offsets.join(found))
    return (_centroid_offset_s(field, cells), 0) if offset_s is None else (offset_s, days)


def _centroid_offset_s(field: Field, cells: Ints) -> float:
    """For hours too far apart to show a sunrise. It is rough, since mornings may be sunnier than afternoons."""
    longitude = np.radians(field.lattice.centres(cells)[1])[:, None]
    hour_angle = ephemeris(field.steps.middle_s).greenwich_hour_angle_rad + longitude
    return float(-np.angle(np.nansum(field.read(cells) * np.exp(1j * hour_angle))) * DAY_S / (2 * np.pi))
