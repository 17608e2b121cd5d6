"""Giving a site its horizon, from a file or from PVGIS."""

import io
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from jobs.feedback import log
from jobs.readers.files.sheet import clean
from jobs.readers.files.source import Source, naming_file, unpack
from jobs.readers.parse.layout import Place
from jobs.sites.horizon_file import read_horizon
from tiltcore.irradiance.horizon import Horizon
from warehouse.catalog.horizons import horizons_of, save_horizon
from warehouse.catalog.series import datasets_of
from warehouse.catalog.sites import FETCHED_HORIZON, Site, distance_km
from warehouse.db.sqlfiles import value
from warehouse.db.store import Store
from warehouse.errors import TilthouseError
from warehouse.folder import Folder
from warehouse.settings import Settings

_SAME_VIEW_KM = 0.5


class SiteMovedError(Exception):
    """A horizon was fetched for a place that the site has left since."""

    def __init__(self, site: Site) -> None:
        self.site = site


@dataclass(frozen=True)
class NewHorizon:
    horizon: Horizon | None
    source: str = ""
    place: Place | None = None
    fetched_for: tuple[float, float] | None = None

    @classmethod
    def from_file(cls, path: Path) -> Self:
        with naming_file(path):
            return cls._read(unpack(path)[0], clean(path.name))

    @classmethod
    def from_pvgis(cls, latitude_deg: float, longitude_deg: float, folder: Folder, settings: Settings) -> Self:
        from jobs.feeds.http import Request  # slow to import, and every change to a warehouse imports this module
        from jobs.feeds.provider_client import provider_client

        provider = settings.providers["pvgis"]
        url = (
            f"{provider.url.rstrip('/')}/printhorizon?lat={latitude_deg:.5f}&lon={longitude_deg:.5f}&outputformat=json"
        )
        try:
            with provider_client("pvgis", folder, settings) as client:
                body = client.get(Request(url))
            fetched = cls._read(Source(Path("horizon.json"), lambda: io.BytesIO(body), len(body)), FETCHED_HORIZON)
            return replace(fetched, fetched_for=(latitude_deg, longitude_deg))
        except TilthouseError as error:
            raise TilthouseError(f"PVGIS gave no horizon. {error}") from error

    @classmethod
    def _read(cls, source: Source, name: str) -> Self:
        profile = read_horizon(source)
        for note in profile.notes:
            log.warning("%s: %s", name, note)
        return cls(profile.horizon, name, profile.place)

    def differs_from_stored(self, store: Store, site_id: str) -> bool:
        source = value(store.connection, "select any_value(source) from horizons where site = ?", site_id) or ""
        return (self.horizon, self.source) != (horizons_of(store.connection, [site_id]).get(site_id), source)

    def save(self, store: Store, site: Site) -> None:
        """Inside the caller's transaction."""
        save_horizon(store, site.site, self.horizon, self.source)
        if self.place and self.place.coordinates:
            apart_km = distance_km(site.latitude_deg, site.longitude_deg, *self.place.coordinates)
            if apart_km > _SAME_VIEW_KM:
                log.warning("The horizon is that of a place %s km from site %s.", f"{apart_km:,.1f}", site.site)
        if not self.horizon:
            return
        for dataset in datasets_of(store.connection, site.site):
            if dataset.includes_horizon:
                log.warning(
                    "Dataset %s includes terrain shading, so the horizon is not applied to it.", dataset.dataset
                )
            elif dataset.origin == "measured" and dataset.step != "irregular":
                advice = "If its sensor stood under this horizon, load it again with --includes-horizon."
                log.warning("The horizon is applied to dataset %s. %s", dataset.dataset, advice)
