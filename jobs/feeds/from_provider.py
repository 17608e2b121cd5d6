"""A provider's feed: for each site that takes it, the years and days that are due."""

from dataclasses import dataclass
from datetime import date, datetime

from jobs.feedback import log
from jobs.feeds.backfill import Progress, days_to_fetch
from jobs.feeds.http import Client, Request, UnavailableError
from jobs.feeds.limits import Limiter, LimitError
from jobs.feeds.providers import PRODUCTS, Product, Query
from jobs.feeds.storing import FeedRun, ends_by_variable
from jobs.ingest.planning import LoadPlan
from jobs.readers.files.source import NoValuesError
from jobs.readers.parse.layout import Options
from warehouse import stopping
from warehouse.catalog import feed_state
from warehouse.catalog.sites import Site, all_sites, distance_km, find_site, get_site
from warehouse.db.runs import utc_now
from warehouse.db.store import Store
from warehouse.errors import TilthouseError
from warehouse.settings.service import Provider

# After so many sites in a row the provider is taken to be down, and is not asked for the rest.
_MAX_OUTAGES = 5
_FARTHEST_KM = 50


def run(feed_run: FeedRun, provider: Provider) -> None:
    """Fetch what is due for each site that takes the provider. A site's errors are noted in `feed_run`."""
    http = feed_run.settings.http
    limiter = Limiter(feed_run.folder.rate_limit(feed_run.name), http.longest_wait_s, provider)
    feed = _Feed(feed_run, provider, Client(feed_run.name, http, limiter, feed_run.secrets))
    with feed_run.open_store() as store:
        query = "select site, last_success_utc from internal.feed_state where feed = ?"
        succeeded = dict(store.connection.execute(query, [feed_run.name]).fetchall())
        sites = [site for site in all_sites(store.connection) if site.station_at(feed_run.name)]
    outages, halt = 0, None
    # Those that have waited longest go first, or a daily limit would starve the same sites every day.
    for site in sorted(sites, key=lambda site: succeeded.get(site.site) or datetime.min):
        errors = [halt] if halt else feed.fetch_site(site)
        if not halt:
            outages = outages + 1 if any(isinstance(error, UnavailableError) for error in errors) else 0
            halt = next((error for error in errors if isinstance(error, LimitError) or outages >= _MAX_OUTAGES), None)
        feed.note(site, " ".join(dict.fromkeys(map(feed_run.explain, errors))) or None)


@dataclass(frozen=True)
class _Feed:
    feed_run: FeedRun
    provider: Provider
    client: Client

    def fetch_site(self, site: Site) -> list[Exception]:
        errors: list[Exception] = []
        for product in PRODUCTS[self.feed_run.name]:
            try:
                self._fetch_product(site, product)
            except Exception as error:
                errors.append(error)
        return errors

    def note(self, site: Site, error: str | None) -> None:
        feed_run, most_lag_s = self.feed_run, self.provider.most_lag_s
        if error:
            log.error("%s, %s: %s", feed_run.name, site.site, error)
            feed_run.errors.append(f"{site.site}: {error}")
        with feed_run.open_store() as store:
            if self._unmoved(store, site):
                feed_state.note_outcome(
                    store, feed_run.name, site.site, feed_run.newest.get(site.site), error, most_lag_s
                )

    def _unmoved(self, store: Store, site: Site) -> Site | None:
        """The site as it is now, unless it was removed or moved during the run."""
        current, name = find_site(store.connection, site.site), self.feed_run.name
        return current if current and current.feed_place(name) == site.feed_place(name) else None

    def _fetch_product(self, site: Site, product: Product) -> None:
        """Each year is stored as it comes, so an interrupted backfill goes on from there."""
        feed_run, keys = self.feed_run, (self.feed_run.name, site.site, product.name)
        with feed_run.open_store() as store:
            progress = Progress(*feed_state.progress(store, *keys))
        empty, has_values = [], bool(progress.marks)
        for first, last in days_to_fetch(progress, self.provider, product, utc_now()):
            stopping.check()
            found = self._ask(product, Query(site, str(site.station_at(feed_run.name)), first, last, feed_run.secrets))
            with feed_run.writing() as ingest:
                if not (current := self._unmoved(ingest.store, site)):
                    return
                feed_run.keep(ingest, found)
                if current.altitude_m is None and get_site(ingest.store.connection, site.site).altitude_m is not None:
                    ingest.store.insert("internal.feed_altitudes", feed=feed_run.name, site=site.site)
                load = found[0].planned[0].load if found else None
                ends = ends_by_variable(load.rows) if load else {}
                feed_state.advance(ingest.store, keys, first.year, load.dataset.dataset if load else "", ends)
                if not product.is_sparse:
                    feed_state.note_gap(ingest.store, keys, first, product.first_day)
            has_values |= bool(found)
            if not found and not product.is_sparse and _should_have_values(progress, first, last):
                empty.append(str(first.year))
        if empty or not has_values:
            when = f" for {', '.join(empty)}" if empty else ""
            raise TilthouseError(f"Its {product.name} series came without values{when}.")

    def _ask(self, product: Product, query: Query) -> list[LoadPlan]:
        url, site = f"{self.provider.url.rstrip('/')}/{product.path(query)}", query.site
        body = self.client.get(Request(url, is_a_providers=True, calls=product.calls(query)))
        if product.is_sparse and body.startswith(b"AERONET") and body.count(b"\n") <= 1:
            return []  # its banner alone means that there are no samples
        name = f"{self.feed_run.name}_{product.name}_{query.first}_{query.last}"
        feed = self.feed_run.name
        options = Options(site=site.site, dataset=product.dataset, feed=feed, feed_place=site.feed_place(feed))
        try:
            found = self.feed_run.read_reply(name, body, options)
        except NoValuesError:
            return []
        for place in (planned.place for plan in found for planned in plan.planned):
            apart_km = (
                distance_km(site.latitude_deg, site.longitude_deg, *place.coordinates) if place.coordinates else 0
            )
            if apart_km > _FARTHEST_KM:
                raise TilthouseError(f"The reply is for a place {apart_km:,.0f} km from the site.")
        return found


def _should_have_values(progress: Progress, first: date, last: date) -> bool:
    """True of days that have had values before, and of whole years; the days after the watermarks may have none yet."""
    return any(first < day for day in progress.watermarks.values()) or (last - first).days >= 364
