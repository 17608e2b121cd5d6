"""Regions from a file's features: which to keep, their names and ids, and shapes that can be measured."""

import difflib
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path

import shapely

from jobs.atlas.definition import Box, RegionFile
from jobs.atlas.regions.files import Features, read_features
from jobs.atlas.regions.shapes import Shape, box_shape, cleaned, jumps_date_line, narrowest_box, polygons_of
from jobs.feedback import listed
from warehouse.errors import TilthouseError
from warehouse.language.stored import coded, ncoded
from warehouse.names import name_key

_USUAL_NAME_FIELDS = ("name", "nombre", "nome", "shapename")
_MOST_NAMED = 5
_MOST_FIELDS_SHOWN = 30


@dataclass(frozen=True)
class Regions:
    """Ids are unique. Shapes are valid polygons in WGS 84, cut at the date line."""

    ids: list[str]
    names: list[str]
    shapes: list[Shape]

    @property
    def box(self) -> Box:
        return narrowest_box(self.shapes)


def read_regions(source: RegionFile, root: Path, bbox: Box | None, notes: list[str]) -> Regions:
    """The regions that `source` keeps, and that reach into `bbox`. What is mended or left out is added to `notes`."""
    path = root / source.path
    try:
        features = read_features(path, source.layer, notes)
        names = _names(features, source.name_fields)
        shapes = _shapes(features, _kept(features, source.only), names, notes)
        if bbox:
            inside = box_shape(bbox)
            shapes = {
                at: shape for at, shape in shapes.items() if shape.intersects(inside) and not shape.touches(inside)
            }
            if not shapes:
                raise TilthouseError("None of its regions reaches into --bbox, which is west, south, east, north.")
        if source.id_field:
            return _joined_by_id(features, source.id_field, names, shapes, notes)
        return _one_a_feature(names, shapes, notes)
    except TilthouseError as error:
        raise TilthouseError(f"{path}: {error}") from error


def _values(features: Features, field: str) -> list[str]:
    """Whatever the case of the field's name."""
    for name in sorted(features.fields, key=lambda name: name != field):
        if name_key(name) == name_key(field):
            return features.fields[name]
    raise TilthouseError(f"It has no field {field!r}. {_its_fields(features)}")


def _its_fields(features: Features) -> str:
    examples = [f"{name} ({values[0][:30]})" if values[0] else name for name, values in features.fields.items()]
    return f"Its fields are {listed(examples, _MOST_FIELDS_SHOWN)}." if examples else "It has no fields at all."


def _names(features: Features, fields: list[str]) -> list[str]:
    """A feature without a name is called by its place in the file."""
    if not fields and len(features.fields) > 1:
        fields = [name for name in features.fields if name.lower() in _USUAL_NAME_FIELDS][:1]
        if not fields:
            raise TilthouseError(f"Say with --name-field which field has the regions' names. {_its_fields(features)}")
    columns = [_values(features, field) for field in fields or features.fields]
    return [
        ", ".join(column[at] for column in columns if column[at]) or f"Region {at + 1}"
        for at in range(len(features.shapes))
    ]


def _key(value: str) -> str:
    """Case and accents do not matter, nor the zeros that lead a code."""
    return value.lstrip("0") or "0" if value.isdigit() else name_key(value)


def _kept(features: Features, only: dict[str, list[str]]) -> list[int]:
    """A value that no feature has is refused: a map without one of its departments could pass unnoticed."""
    kept = list(range(len(features.shapes)))
    for field, wanted in only.items():
        values = _values(features, field)
        keys = list(map(_key, values))
        known = dict(zip(keys, values, strict=True))
        for one in wanted:
            if _key(one) not in known:
                near = [key for key in known if _key(one) in key] or difflib.get_close_matches(_key(one), known, 3)
                examples = listed([f'"{known[key]}"' for key in near or known])
                raise TilthouseError(
                    f"No region has {one!r} in {field}. {'Near it are' if near else 'It has'} {examples}."
                )
        wanted_keys = set(map(_key, wanted))
        kept = [at for at in kept if keys[at] in wanted_keys]
    if not kept:
        raise TilthouseError("No region meets every --only at once.")
    return kept


def _shapes(features: Features, kept: list[int], names: list[str], notes: list[str]) -> dict[int, Shape]:
    """By the feature's place, for those that enclose an area."""
    shapes, without_area, mended, crossing = {}, [], [], []
    for at in kept:
        given = features.shapes[at]
        shape = cleaned(given)
        if shape.is_empty:
            without_area.append(names[at])
            continue
        shapes[at] = shape
        if jumps_date_line(given):
            crossing.append(names[at])
        elif not all(shapely.is_valid(polygons_of(given))):
            mended.append(names[at])
    if not shapes:
        raise TilthouseError("It has no polygons. Regions are areas; `tilthouse site import` takes a table of points.")
    if without_area:
        notes.append(coded("without_area", "Left out {regions}, with no area: {names}.", **_named(without_area)))
    if mended:
        notes.append(coded("border_mended", "Mended the invalid border of {regions}: {names}.", **_named(mended)))
    if crossing:
        notes.append(coded("across_date_line", "Took {regions} to cross the date line: {names}.", **_named(crossing)))
    return shapes


def _named(names: list[str]) -> dict[str, str]:
    """The values of a note about some regions."""
    first = ", ".join(names[:_MOST_NAMED])
    return {
        "regions": ncoded("", "{count:,} region", "{count:,} regions", len(names)),
        "names": coded("", "{names} and more", names=first) if len(names) > _MOST_NAMED else first,
    }


def _one_a_feature(names: list[str], shapes: dict[int, Shape], notes: list[str]) -> Regions:
    """A region's id is its name, with its place in the file where others share that name."""
    counts = Counter(names[at] for at in shapes)
    ids = []
    for at in shapes:
        region = names[at]
        while counts[region] > (region == names[at]):
            region += f" ({at + 1})"
        ids.append(region)
    if shared := [name for name, count in counts.items() if count > 1]:
        notes.append(
            coded(
                "shared_names",
                "Several regions are called {names}. They stay apart, and their ids end in their place in the "
                "file. A second --name-field, such as the province's, tells them apart by name.",
                names=_named(shared)["names"],
            )
        )
    return Regions(ids, [names[at] for at in shapes], list(shapes.values()))


def _joined_by_id(
    features: Features, field: str, names: list[str], shapes: dict[int, Shape], notes: list[str]
) -> Regions:
    """Features with one id are parts of one region, such as its islands."""
    values, parts = _values(features, field), defaultdict[str, list[int]](list)
    for at in shapes:
        if not values[at]:
            raise TilthouseError(f"{names[at]} has no value in {field}. Give another --id-field, or none.")
        parts[values[at]].append(at)
        if names[at] != (first := names[parts[values[at]][0]]):
            unique = [
                name for name, column in features.fields.items() if len({column[at] for at in shapes}) == len(shapes)
            ]
            advice = f"Each has its own {listed(unique)}." if unique else "Leave out --id-field."
            raise TilthouseError(f"{field} cannot be the id, as {first} and {names[at]} share {values[at]!r}. {advice}")
    if several := [names[places[0]] for places in parts.values() if len(places) > 1]:
        notes.append(
            coded(
                "features_joined",
                "Joined features with the same {field} into {regions}: {names}.",
                field=field,
                **_named(several),
            )
        )
    return Regions(
        list(parts),
        [names[places[0]] for places in parts.values()],
        [shapely.union_all([shapes[at] for at in places]) for places in parts.values()],
    )
