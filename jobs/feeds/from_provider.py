"""A provider's feed: for each site that takes it, the years and days that are due."""

import re
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import partial

from jobs.feedback import interruptible, log
from jobs.feeds.aeronet_stations import Stations, check_rows
from jobs.feeds.backfill import Progress, days_to_fetch, newest_year, years_to_revise, years_to_try
from jobs.feeds.http import Client, RefusedError, Request, UnavailableError
from jobs.feeds.limits import Limiter, LimitError
from jobs.feeds.providers import PRODUCTS, Product, Query, power_cell, power_reply_for
from jobs.feeds.storing import FeedRun, ends_by_variable
from jobs.ingest.loading import Ingest
from jobs.ingest.planning import LoadPlan
from jobs.readers.files.source import NoValuesError
from jobs.readers.parse.layout import Options
from warehouse import stopping
from warehouse.catalog import feed_state
from warehouse.catalog.sites import Site, all_sites, distance_km, find_site
from warehouse.db.runs import utc_now
from warehouse.db.store import Store
from warehouse.errors import TilthouseError
from warehouse.settings.service import Provider

# After so many sites in a row the provider is taken to be down, and is not asked for the rest.
_MAX_OUTAGES = 5
_FARTHEST_KM = 50
_NO_SUCH_YEAR = (400, 404, 422)


def run(feed_run: FeedRun, provider: Provider) -> None:
    """Fetch what is due for each site that takes the provider. A site's errors are noted in `feed_run`."""
    http = feed_run.settings.http
    limiter = Limiter(feed_run.folder.rate_limit(feed_run.name), http.longest_wait_s, provider)
    client = Client(feed_run.name, http, limiter, feed_run.secrets)
    stations = Stations(client, provider.url.rstrip("/"), _FARTHEST_KM) if feed_run.name == "aeronet" else None
    feed = _Feed(feed_run, provider, client, stations)
    outages, halt = 0, None
    for cell in _cells(feed_run):
        errors = {site.site: [halt] for site in cell} if halt else feed.fetch_cell(cell)
        if not halt:
            of_all = [error for of_site in errors.values() for error in of_site]
            outages = outages + 1 if any(isinstance(error, UnavailableError) for error in of_all) else 0
            halt = next((error for error in of_all if isinstance(error, LimitError) or outages >= _MAX_OUTAGES), None)
        for site in cell:
            feed.note(site, " ".join(dict.fromkeys(map(feed_run.explain, errors[site.site]))) or None)


def _cells(feed_run: FeedRun) -> list[list[Site]]:
    """The feed's sites, in groups that one reply serves. POWER may block who asks for one grid cell repeatedly."""
    with feed_run.open_store() as store:
        query = "select site, last_success_utc from internal.feed_state where feed = ?"
        succeeded = dict(store.connection.execute(query, [feed_run.name]).fetchall())
        sites = [site for site in all_sites(store.connection) if site.station_at(feed_run.name)]
    cells: dict[Hashable, list[Site]] = defaultdict(list)
    # Those that have waited longest go first, or a daily limit would starve the same sites every day.
    for site in sorted(sites, key=lambda site: succeeded.get(site.site) or datetime.min):
        cells[power_cell(site) if feed_run.name == "nasa_power" else site.site].append(site)
    return list(cells.values())


@dataclass
class _Recipient:
    """A site while one product is fetched for it."""

    site: Site
    progress: Progress
    spans: dict[int, tuple[date, date]] = field(default_factory=dict)
    """By year, the first and last day that it is due."""
    empty_years: list[int] = field(default_factory=list)
    has_new_values: bool = False
    error: Exception | None = None
    has_moved: bool = False

    def outcome(self, product: Product) -> Exception | None:
        if self.error or self.has_moved:
            return self.error
        if self.empty_years or not (self.progress.marks or self.has_new_values):
            when = f" for {', '.join(map(str, self.empty_years))}" if self.empty_years else ""
            return TilthouseError(f"Its {product.name} series came without values{when}.")
        return None


@dataclass
class _Feed:
    feed_run: FeedRun
    provider: Provider
    client: Client
    stations: Stations | None
    stated_last_year: int = date.max.year
    """The provider's last year, once a refusal has named it."""
    told_years: set[int | None] = field(default_factory=set)

    def fetch_cell(self, sites: list[Site]) -> dict[str, list[Exception]]:
        """Each site's errors."""
        errors: dict[str, list[Exception]] = {site.site: [] for site in sites}
        for product in PRODUCTS[self.feed_run.name]:
            try:
                outcomes = self._fetch_product(sites, product)
            except Exception as error:
                outcomes = [error] * len(sites)
            for site, outcome in zip(sites, outcomes, strict=True):
                if outcome:
                    errors[site.site].append(outcome)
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

    def _keys(self, site: Site, product: Product) -> tuple[str, str, str]:
        return self.feed_run.name, site.site, product.name

    def _progress(self, site: Site, product: Product) -> Progress:
        with self.feed_run.open_store() as store:
            return Progress(*feed_state.progress(store, *self._keys(site, product)))

    def _recipient(self, site: Site, product: Product) -> _Recipient:
        """With what must be settled before its days can be planned."""
        recipient = _Recipient(site, self._progress(site, product))
        if self.stations and not recipient.progress.marks:
            self.stations.check_name(site, str(site.station_at(self.feed_run.name)))
        if product.released_year and not self.provider.last_year:
            self._try_newer_years(recipient, product)
        return recipient

    def _try_newer_years(self, recipient: _Recipient, product: Product) -> None:
        """Neither PVGIS nor NSRDB announces a release to its clients, so the way to know is to ask for the year."""
        site, years = recipient.site, years_to_try(recipient.progress, product, utc_now())
        if not years:
            return
        refusal = ""
        for year in years:
            query, body = self._query(site, date(year, 1, 1), date(year, 12, 31)), None
            try:
                body = self._ask(product, query) if year <= self.stated_last_year else None
            except RefusedError as error:
                if error.status not in _NO_SUCH_YEAR:
                    raise
                refusal = f" {error}"
                if stated := re.search(r"between \d{4} and (\d{4})", refusal):
                    self.stated_last_year = int(stated[1])
            if self._store(recipient, product, query, body, is_revision=True):
                break
        recipient.progress = self._progress(site, product)
        newest = newest_year(recipient.progress, product)
        if newest != years[0] and newest not in self.told_years:
            self.told_years.add(newest)
            words = "%s has no year after %s yet, and is asked again in a week.%s"
            log.info(words, self.feed_run.name, newest, refusal)

    def _fetch_product(self, sites: list[Site], product: Product) -> list[Exception | None]:
        """Each site's error, if any. Each year is stored as it comes, so an interrupted backfill goes on from there."""
        recipients, now = [self._recipient(site, product) for site in sites], utc_now()
        # When one site's revision is due the others take it too, and from then on they are due together.
        revising = {year for one in recipients for year in years_to_revise(one.progress, self.provider, product, now)}
        for one in recipients:
            spans = days_to_fetch(one.progress, self.provider, product, now, revising)
            one.spans = {first.year: (first, last) for first, last in spans}
        for year in sorted({year for one in recipients for year in one.spans}):
            if due := [one for one in recipients if year in one.spans and not (one.error or one.has_moved)]:
                self._fetch_year(due, product, year, year in revising)
        return [one.outcome(product) for one in recipients]

    def _fetch_year(self, due: list[_Recipient], product: Product, year: int, is_revision: bool) -> None:
        """One request, for the first site's place and all the days that any of them needs."""
        first, last = min(one.spans[year] for one in due)
        query = self._query(due[0].site, first, last)
        try:
            body = self._ask(product, query)
        except Exception as error:
            for one in due:
                one.error = error
            return
        for one in due:
            try:
                own_query, own_body = query._replace(site=one.site), power_reply_for(one.site, query.site, body)
                has_values = self._store(one, product, own_query, own_body, is_revision)
            except Exception as error:
                one.error = error
                continue
            if not (has_values or product.is_sparse) and _should_have_values(one.progress, first, last):
                one.empty_years.append(year)

    def _store(
        self, recipient: _Recipient, product: Product, query: Query, body: bytes | None, is_revision: bool
    ) -> bool:
        """Store a reply, or note that there was none. True if it had values."""
        stopping.check()
        keys = self._keys(recipient.site, product)
        with interruptible(), self.feed_run.writing() as ingest:
            if not self._unmoved(ingest.store, recipient.site):
                recipient.has_moved = True
                return False
            found = self._read(ingest, product, query, body) if body else []
            for plan in found:
                self.feed_run.keep(ingest, plan)
            load = found[0].planned[0].load if found else None
            dataset, ends = (load.dataset.dataset, ends_by_variable(load.rows)) if load else ("", {})
            feed_state.advance(ingest.store, keys, query.first.year, dataset, ends, is_revision and bool(found))
            if body and not product.is_sparse:
                feed_state.note_gap(ingest.store, keys, query.first, product.first_day)
        recipient.has_new_values |= bool(found)
        return bool(found)

    def _query(self, site: Site, first: date, last: date) -> Query:
        return Query(site, str(site.station_at(self.feed_run.name)), first, last, self.feed_run.secrets)

    def _ask(self, product: Product, query: Query) -> bytes:
        stopping.check()
        url = f"{self.provider.url.rstrip('/')}/{product.path(query)}"
        check = partial(check_rows, query.site, query.station) if self.stations else None
        return self.client.get(Request(url, is_a_providers=True, calls=product.calls(query), check_lines=check))

    def _read(self, ingest: Ingest, product: Product, query: Query, body: bytes) -> list[LoadPlan]:
        if product.is_sparse and body.startswith(b"AERONET") and body.count(b"\n") <= 1:
            return []  # its banner alone means that there are no samples
        name = f"{self.feed_run.name}_{product.name}_{query.first}_{query.last}"
        feed, site = self.feed_run.name, query.site
        options = Options(site=site.site, dataset=product.dataset, feed=feed, feed_place=site.feed_place(feed))
        try:
            found = list(self.feed_run.read_reply(ingest, name, body, options))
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
