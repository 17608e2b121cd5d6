"""NASA POWER's climatology of an area, for an atlas.

The service takes one parameter a request, and a box whose sides are from 2° to 10°.
"""

import io
import itertools
import math
from pathlib import Path
from urllib.parse import urlencode

from jobs.atlas.grids.lattice import Bbox, check_bbox
from jobs.atlas.grids.power import read_power_json
from jobs.feedback import log
from jobs.feeds.http import Client, RefusedError, Request
from jobs.feeds.provider_client import provider_client
from jobs.readers.files.source import Source
from warehouse.db.publish import atomic_write
from warehouse.errors import TilthouseError
from warehouse.folder import Folder
from warehouse.settings import Settings
from warehouse.text import decode

GHI = "ALLSKY_SFC_SW_DWN"
PARAMETERS = (GHI, "T2M", "WS10M", "AOD_55_ADJ")
MAX_TILES = 64
_SHORTEST_DEG, _LONGEST_DEG = 2, 10


def fetch_climatology(bbox: Bbox, folder: Folder, settings: Settings, into: Path) -> list[Path]:
    """Save the replies in `into`, as files for `open_grid`. Those that are there already are not asked for again."""
    tiles = _tiles(bbox)
    into.mkdir(parents=True, exist_ok=True)
    url, paths = settings.providers["nasa_power"].url.rstrip("/"), []
    log.info("Fetching NASA POWER's climatology, in up to %d requests.", len(tiles) * len(PARAMETERS))
    with provider_client("nasa_power", folder, settings) as client:
        for parameter in PARAMETERS:
            try:
                paths += [_fetch(client, url, parameter, tile, into) for tile in tiles]
            except TilthouseError as error:
                # The atlas can do without the weather, but must not lose it to a failure that may pass.
                if parameter == GHI or not isinstance(error, RefusedError):
                    raise TilthouseError(f"NASA POWER gave no {parameter}. {error}") from error
                log.warning("NASA POWER gave no %s, so the atlas is built without it. %s", parameter, error)
    return paths


def _fetch(client: Client, url: str, parameter: str, tile: tuple[int, int, int, int], into: Path) -> Path:
    path = into / "power_{}_{}_{}_{}_{}.json".format(parameter, *tile)
    if not path.exists():
        box = dict(zip(("longitude-min", "latitude-min", "longitude-max", "latitude-max"), tile, strict=True))
        query = urlencode(box | {"parameters": parameter, "community": "RE", "format": "JSON"})
        body = client.get(Request(f"{url}/temporal/climatology/regional?{query}"))
        # A reply that is kept is never asked for again, so it must be one that can be read.
        if not read_power_json(Source(path, lambda: io.BytesIO(body), len(body))).layers:
            raise TilthouseError("The reply has other parameters.")
        atomic_write(path, decode(body))
    return path


def _tiles(bbox: Bbox) -> list[tuple[int, int, int, int]]:
    """Boxes in whole degrees, which are the edges of the solar cells."""
    check_bbox(bbox)
    west, south, east, north = bbox
    if east - west >= 360:
        west, east = -180, 180
    west, east = (side - 360 if side > 180 else side for side in (west, east))
    spans = [(west, east)] if west <= east else [(west, 180), (-180, east)]
    columns = [side for span in spans for side in _sides(*span, limit=180)]
    tiles = [(left, low, right, high) for low, high in _sides(south, north, limit=90) for left, right in columns]
    if len(tiles) > MAX_TILES:
        raise TilthouseError(
            f"The area takes {len(tiles)} of POWER's boxes of 10° by 10°, and the limit is {MAX_TILES}. Give a smaller "
            "--bbox, or a file of the whole area."
        )
    return tiles


def _sides(first: float, last: float, limit: int) -> list[tuple[int, int]]:
    """Nearly equal stretches that cover a range, and stay within ±`limit`."""
    low = min(math.floor(first), limit - _SHORTEST_DEG)
    length = max(math.ceil(last) - low, _SHORTEST_DEG)
    count = math.ceil(length / _LONGEST_DEG)
    return list(itertools.pairwise(low + length * part // count for part in range(count + 1)))
