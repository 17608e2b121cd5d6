"""An atlas's files as one grid: GHI sets the cells and the steps, and the other variables are brought to them."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from jobs.atlas.grids import sunlight, weather
from jobs.atlas.grids.fields import Field, OutsideError, Steps, join, naming
from jobs.atlas.grids.finding import find_layers
from jobs.atlas.grids.grid import Grid
from jobs.atlas.grids.lattice import Bbox, Lattice, check_bbox
from jobs.atlas.grids.layers import Layer
from jobs.atlas.grids.resampling import in_hours
from jobs.atlas.grids.weather import Reader
from jobs.readers.files.source import FileError
from jobs.readers.parse.units import Unit
from tiltcore.arrays import Floats, Ints
from tiltcore.atlas.cells import CellBlock
from tiltcore.interpolation import MONTH_DAYS
from tiltcore.periods import DAY_S
from tiltcore.quality.coverage import MIN_COVERAGE
from warehouse.language.stored import coded, coded_month, joined, ncoded
from warehouse.settings.resource import Aerosol


@dataclass(eq=False)
class FileGrid(Grid):
    """`readers` has one for each array of `CellBlock` that the files give."""

    lattice: Lattice
    steps: Steps
    readers: dict[str, Reader]

    def read(self, cells: Ints) -> CellBlock:
        return CellBlock(
            *self.lattice.centres(cells),
            weather.cell_altitudes(self.lattice, cells),
            self.resolution,
            self.steps.start_s,
            self.steps.duration_s,
            self.steps.is_typical_year,
            **{name: np.ascontiguousarray(read(cells)) for name, read in self.readers.items()},
        )


def open_grid(
    paths: Sequence[Path],
    bbox: Bbox | None = None,
    angstrom_exponent: float = Aerosol().angstrom_exponent,
    max_cells: int | None = None,
) -> Grid:
    """Read and check the cells that share some area with `bbox`. Their values wait in temporary files.

    `angstrom_exponent` moves optical depth to 500 nm. More than `max_cells` are refused before any value is read.
    """
    if bbox:
        check_bbox(bbox)
    notes: list[str] = []
    with tempfile.TemporaryDirectory() as unpacked:
        layers = find_layers(paths, Path(unpacked), notes)
        with naming(layers["ghi"][0].file):
            settled, unit = sunlight.settle_ghi(join(layers["ghi"], bbox, max_cells=max_cells), notes)
        ghi = in_hours(sunlight.within_the_sun(sunlight.in_watts(settled, unit), notes))
        readers = {"ghi_w_m2": ghi.read}
        readers |= _diffuse(layers, settled, unit, ghi, notes)
        readers |= _weather(layers, ghi, angstrom_exponent, notes)
    lattice, steps = ghi.lattice, ghi.steps
    if len(steps) > len(settled.steps):
        notes.append(
            coded(
                "long_steps",
                "The steps are over an hour apart. The hours between them follow the sun, and are too smooth.",
            )
        )
    return FileGrid(
        *lattice.centres(np.arange(lattice.size)),
        lattice.height_deg,
        lattice.width_deg,
        ghi.first.source,
        steps.resolution,
        len(steps),
        list(dict.fromkeys([*notes, *_short_record(steps)])),
        lattice,
        steps,
        readers,
    )


def _diffuse(
    layers: dict[str, list[Layer]], settled: Field, ghi_unit: Unit, ghi: Field, notes: list[str]
) -> dict[str, Reader]:
    """From the diffuse or the beam on the horizontal. `settled` is the GHI in its own unit and steps."""
    name = next((name for name in ("dhi", "bhi") if name in layers), None)
    if name is None:
        return {}
    first = layers[name][0]
    with naming(first.file):
        part = sunlight.with_era5_totals(join(layers[name], ghi.lattice.bbox), notes)
        place = np.searchsorted(part.stamp_s, settled.stamp_s).clip(max=len(part.steps) - 1)
        is_alike = part.steps.resolution == settled.steps.resolution and part.lattice.is_aligned_with(ghi.lattice)
        if not (is_alike and np.array_equal(part.stamp_s[place], settled.stamp_s)):
            notes.append(
                coded(
                    "other_cells_or_times",
                    "{name} is not used, since it does not have the cells and the times of the GHI.",
                    name=repr(first.name),
                )
            )
            return {}
        if len(part.steps) > len(settled.steps):
            part = part.then(lambda values: values[:, place])
        part = replace(settled, first=first, read=weather.on_lattice(part, ghi.lattice))
        is_same_unit = first.meaning.unit in ("", settled.first.meaning.unit)
        read = in_hours(sunlight.in_watts(part, ghi_unit if is_same_unit else sunlight.stated_units(part)[0])).read
        cells = ghi.sample()
        values, totals = read(cells), ghi.read(cells)
        total = np.nansum(totals[~np.isnan(values)])
        if total and not 0.005 < np.nansum(values) / total <= 1.01:
            raise FileError(f"{first.name!r} cannot be a part of this GHI. Check its unit, or leave it out.")

    def diffuse(cells: Ints) -> Floats:
        whole = ghi.read(cells)
        return np.clip(read(cells) if name == "dhi" else whole - read(cells), 0, whole)

    return {"dhi_w_m2": diffuse}


def _weather(
    layers: dict[str, list[Layer]], ghi: Field, angstrom_exponent: float, notes: list[str]
) -> dict[str, Reader]:
    fields = {}
    if temperature := _companion(layers.get("temp_air"), ghi.lattice, notes):
        fields["monthly_temp_air_c"] = weather.by_calendar_month(temperature)
        if stepped := weather.at_steps(temperature, ghi):
            fields["temp_air_c"] = stepped
        if not temperature.lattice.is_aligned_with(ghi.lattice):
            notes.append(
                coded(
                    "temperature_moved",
                    "{name} is moved from its cells' mean heights to those of the atlas's.",
                    name=repr(temperature.first.name),
                )
            )
    if wind := _wind(layers, ghi.lattice, notes):
        stepped = weather.at_steps(wind, ghi)
        fields["wind_m_s"] = stepped or weather.by_calendar_month(wind).then(lambda means: means[:, ghi.steps.month])
    wavelengths_nm = [int(name[3:]) for name in layers if name.startswith("aod")]
    nearest_nm = min(wavelengths_nm, key=lambda nm: abs(nm - 500), default=500)
    if depth := _companion(layers.get(f"aod{nearest_nm}"), ghi.lattice, notes):
        factor = (nearest_nm / 500) ** angstrom_exponent
        fields["monthly_aod500"] = weather.by_calendar_month(depth).then(lambda means: np.maximum(means, 0) * factor)
        if nearest_nm != 500:
            notes.append(
                coded(
                    "exponent_assumed",
                    "Optical depth at 500 nm assumes {exponent:g} (aerosol.angstrom_exponent).",
                    exponent=angstrom_exponent,
                )
            )
    return {name: weather.on_lattice(field, ghi.lattice) for name, field in fields.items()}


def _wind(layers: dict[str, list[Layer]], lattice: Lattice, notes: list[str]) -> Field | None:
    if speed := _companion(layers.get("wind_speed"), lattice, notes):
        return speed
    east, north = (_companion(layers.get(name), lattice, notes) for name in ("wind_east", "wind_north"))
    speed = weather.wind_speed(east, north) if east and north else None
    if (east or north) and not speed:
        notes.append(
            coded(
                "wind_unused", "The wind is not used, since its speed needs both components, at steps of under a day."
            )
        )
    return speed


def _companion(layers: list[Layer] | None, lattice: Lattice, notes: list[str]) -> Field | None:
    if not layers:
        return None
    first = layers[0]
    with naming(first.file):
        try:
            field = weather.in_standard_unit(join(layers, lattice.bbox, margin_cells=1), notes)
        except OutsideError:
            notes.append(
                coded(
                    "outside_the_area",
                    "{name} is not used, since it has no values in the area of the atlas.",
                    name=repr(first.name),
                )
            )
            return None
    rows, columns = field.lattice.rows(lattice.latitude_deg), field.lattice.columns(lattice.longitude_deg)
    if (covered := np.mean(rows >= 0) * np.mean(columns >= 0)) < 1:
        notes.append(
            coded(
                "partly_covered",
                "{name} covers only {pct} % of the cells.",
                name=repr(first.name),
                pct=int(100 * covered),
            )
        )
    return field


def _short_record(steps: Steps) -> list[str]:
    days = np.bincount(steps.month, steps.duration_s / DAY_S, minlength=12)
    is_enough = days >= MIN_COVERAGE * MONTH_DAYS
    if is_enough.all():
        is_short = not steps.is_typical_year and days.sum() < 2 * MONTH_DAYS.sum()
        note = coded("short_record", "The record is under two years long, and other years will differ.")
        return [note] if is_short else []
    if not is_enough.any():
        return [
            ncoded(
                "no_whole_month",
                "The grid is only {count:,} day long, and a month needs at least half of its days.",
                "The grid is only {count:,} days long, and a month needs at least half of its days.",
                max(round(days.sum()), 1),
            )
        ]
    months = joined(map(coded_month, (np.flatnonzero(is_enough) + 1).tolist()), ", ")
    return [
        coded(
            "no_whole_year",
            "The grid has only {months}, so it gives no yearly figures. A month needs at least half of its days.",
            months=months,
        )
    ]
