"""NASA POWER's regional JSON: a climatology, months or days. `jobs/feeds/power_regional.py` fetches it."""

import re
from typing import Any

import polars as pl

from jobs.atlas.grids.layers import Contents, known_meaning
from jobs.atlas.grids.points import layer_of
from jobs.readers.files.json_document import read_json
from jobs.readers.files.source import FileError, NotDataError, Source
from jobs.readers.parse.dates import MONTH_NUMBERS


def read_power_json(source: Source) -> Contents:
    file = str(source)
    try:
        document = read_json(source)
        features, fill = document["features"], float(document.get("header", {}).get("fill_value", -999))
        layers, unused = [], []
        for name in features[0]["properties"]["parameter"]:
            meaning = known_meaning(name, str(document.get("parameters", {}).get(name, {}).get("units", "")))
            if meaning and meaning.variable:
                layers.append(layer_of(_points(features, name, fill), file, name, meaning, "nasa_power"))
            else:
                unused.append(name)
    except (NotDataError, LookupError, TypeError, AttributeError, ValueError, pl.exceptions.PolarsError) as error:
        raise FileError(
            "It is JSON, but no regional download of NASA POWER. Give borders with --regions, and a site to `ingest`."
        ) from error
    return Contents(file, layers, unused)


def _points(features: list[Any], name: str, fill: float) -> pl.DataFrame:
    series = [feature["properties"]["parameter"][name] for feature in features]
    # Month 13 and ANN are the year's mean.
    keys = [key for key in series[0] if not re.fullmatch(r"\d{4}13|ANN", key)]
    coordinates = [[float(number) for number in feature["geometry"]["coordinates"][:2]] for feature in features]
    places = pl.DataFrame(coordinates, ["longitude", "latitude"], orient="row")
    values = pl.Series([one.get(key) for one in series for key in keys], dtype=pl.Float64).replace(fill, None)
    return places.join(pl.DataFrame(map(_time, keys)), how="cross", maintain_order="left_right").with_columns(
        value=values
    )


def _time(key: str) -> dict[str, int]:
    """From JAN, 202001 or 20200131."""
    if key.isalpha():
        return {"month": MONTH_NUMBERS[key.lower()]}
    return {"year": int(key[:4]), "month": int(key[4:6])} | ({"day": int(key[6:])} if key[6:] else {})
