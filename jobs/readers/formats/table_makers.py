"""Tables that are read like any other, of whose makers a little more is known."""

import re
from dataclasses import replace

from jobs.readers.files.source import FileError
from jobs.readers.formats.common import by_name, column_at
from jobs.readers.parse import vocabulary
from jobs.readers.parse.layout import Clock, Column, Layout, Options, ignored
from jobs.readers.parse.numbers import parse_number
from jobs.readers.parse.places import make_place
from warehouse.language.stored import coded
from warehouse.names import slug

_ONE_MPH = {"mph": 1, "km/h": 1.609344, "m/s": 0.44704, "kn": 0.868976}
_HOTTEST_ROOM_C = 48


def with_maker(layout: Layout, options: Options) -> Layout:
    if layout.sheet.find(r"^\W*Renewables\.ninja\b"):
        return _renewables_ninja(layout, options)
    if {"temp_out", "hi_temp", "low_temp"} <= set(map(slug, layout.header.cells)):
        return _weatherlink(layout)
    return layout


def _renewables_ninja(layout: Layout, options: Options) -> Layout:
    """Means from the start of each UTC hour. A PV download's irradiance is on the simulated panels."""
    if options.system:
        raise FileError("Renewables.ninja's output is simulated, so it is no measurement of a system.")
    remarks = " ".join(row.text for row in layout.sheet.above(layout.header)).replace('"', "")
    is_flat = all(re.search(rf"\b{key}: ?0(\.0*)?(?![\d.])", remarks) for key in ("tilt", "tracking"))
    meanings: dict[str, str | Column] = {
        "electricity": ignored("", coded("", "simulated output is no measurement")),
        "wind_speed": ignored("", coded("", "it is at a turbine's height")),
    }
    for part, name in (("direct", "bhi"), ("diffuse", "dhi")):
        meaning = (
            f"{name}:kW/m2"
            if is_flat
            else ignored("", coded("", "it is on the simulated panels; download weather data"))
        )
        meanings |= {part: meaning, f"irradiance_{part}": meaning}
    place, utc_at = layout.place, column_at(layout.header, "time|utc")
    if stated := re.search(r"API\) - (-?\d+\.\d+),? (-?\d+\.\d+)", remarks):
        place = make_place(1, "", stated[1], stated[2])
    return replace(
        layout,
        format="Renewables.ninja",
        source="renewables_ninja",
        roles=layout.roles if utc_at is None else {"date": utc_at},
        describe=by_name(meanings, vocabulary.describe),
        place=place,
        clock=Clock(None if utc_at is None else 0, "start", day_zone=0),
        origin="modelled",
    )


def _weatherlink(layout: Layout) -> Layout:
    """Davis labels an archive interval at its end, on the console's clock, and states no units."""
    rooms = _first_values(layout, "In Temp")
    temperature = "F" if max(rooms or _first_values(layout, "Temp Out"), default=0) > _HOTTEST_ROOM_C else "C"
    speed = _speed_unit(_first_values(layout, "Wind Speed") + _first_values(layout, "Hi Speed"))
    no_unit = ignored("", coded("", "WeatherLink does not state its unit"))
    meanings: dict[str, str | Column] = {
        "Solar Rad.": "ghi:W/m2",
        "Temp Out": f"temp_air:{temperature}" if rooms or temperature == "F" else no_unit,
        "Out Hum": "relative_humidity:%",
        "Wind Speed": f"wind_speed:{speed}" if speed else no_unit,
        "Rain": no_unit,
        "Bar": ignored("", coded("", "it is reduced to sea level")),
    }
    return replace(
        layout,
        format="Davis WeatherLink",
        source="davis",
        describe=by_name(meanings),
        clock=replace(layout.clock, label="end"),
        origin="measured",
    )


def _first_values(layout: Layout, name: str) -> list[float]:
    at = column_at(layout.header, name)
    if at is None:
        return []
    numbers = (parse_number(row.cell(at)) for row in layout.sheet.below(layout.header))
    return [number for number in numbers if number is not None]


def _speed_unit(speeds: list[float]) -> str | None:
    """The console logs whole miles an hour, so speeds in another unit are multiples of one."""
    fitting = [
        unit
        for unit, step in _ONE_MPH.items()
        if all(abs(speed - round(speed / step) * step) < 0.06 for speed in speeds)
    ]
    return fitting[0] if len(fitting) == 1 else None
