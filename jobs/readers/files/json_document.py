"""A JSON file's content. Parsed, it can take thirty times its size, so it is measured first."""

import json
from functools import lru_cache
from typing import Any

from jobs.readers.files.source import MAX_WHOLE_BYTES, MB, FileError, NotDataError, Source

MAX_COLLECTIONS = 1_000_000
MAX_TEXTS = 4_000_000
NO_PROVIDERS = "It is JSON, but not a series from PVGIS, NASA POWER or Open-Meteo."

_PROVIDERS_KEYS = ('"outputs"', '"parameter"', '"utc_offset_seconds"')
SMALL_JSON_BYTES = 2 * MB  # a provider's error, which is worth quoting, is less
_NUMBERS_SHARED = 2**16


def read_json(source: Source) -> Any:
    source.require_at_most(MAX_WHOLE_BYTES, "JSON")
    with source.text() as stream:
        text = stream.read()
    if source.size > SMALL_JSON_BYTES:
        _check_extent(text)
    try:
        # Measurements repeat, and one object for each number saves most of the memory.
        return json.loads(text, parse_float=lru_cache(_NUMBERS_SHARED)(float))
    except json.JSONDecodeError as error:
        raise FileError(f"It is not valid JSON: {error.msg.lower()}. Download it again.", error.lineno) from error
    except (RecursionError, ValueError) as error:
        raise FileError("It is JSON too deeply nested or with numbers too long to read.") from error


def _check_extent(text: str) -> None:
    if not any(key in text for key in _PROVIDERS_KEYS):
        raise NotDataError(f"{NO_PROVIDERS} Save other data as CSV.")
    advice = "Download it as CSV, or a few years at a time."
    if text.count("{") + text.count("[") > MAX_COLLECTIONS:
        raise FileError(f"It has more lists and objects than the limit of {MAX_COLLECTIONS:,} for JSON. {advice}")
    if text.count('"') // 2 - text.count('":') > MAX_TEXTS:
        raise FileError(f"It has more texts than the limit of {MAX_TEXTS:,} for JSON. {advice}")
