"""The refresh job: recompute the sites whose results are out of date."""

from dataclasses import dataclass, field

from jobs.feedback import Track, counted, explain, log, quietly
from warehouse.analyses import ANALYSES
from warehouse.refresh import outdated, refresh_fleet, refresh_site
from warehouse.settings import Settings
from warehouse.sites import all_sites, get_site
from warehouse.store import Store


@dataclass
class Refreshed:
    done: list[str] = field(default_factory=list)
    failed: list[str] = field(default_factory=list)
    fleet: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        named = f": {', '.join(self.done)}" if 0 < len(self.done) <= 10 else ""
        fleet = f" Refitted the {' and '.join(self.fleet)}." if self.fleet else ""
        failures = f" Failed: {', '.join(self.failed)}." if self.failed else ""
        return f"Recomputed {counted(len(self.done), 'site')}{named}.{fleet}{failures}"


def refresh(
    store: Store, settings: Settings, site_id: str | None = None, full: bool = False, track: Track = quietly
) -> Refreshed:
    """Each site is its own transaction, so one that fails keeps its old results and does not stop the others."""
    sites = [get_site(store.connection, site_id)] if site_id else all_sites(store.connection)
    due = {site.site: ANALYSES for site in sites} if full else outdated(store.connection, sites, settings)
    outcome = Refreshed()
    with store.job("refresh") as run:
        for site in track([site for site in sites if site.site in due], "Computing"):
            try:
                refresh_site(store, site, settings, due[site.site])
            except Exception as fault:
                log.error("Site %s could not be computed: %s", site.site, explain(fault), exc_info=fault)
                outcome.failed.append(site.site)
            else:
                outcome.done.append(site.site)
        outcome.fleet = refresh_fleet(store)
        run.message, run.has_failed = str(outcome), bool(outcome.failed)
    return outcome
