"""Asking a provider for something outside its feed."""

from collections.abc import Iterator
from contextlib import contextmanager

from filelock import FileLock

from jobs.feeds.http import Client
from jobs.feeds.limits import Limiter
from jobs.secrets import Secrets
from warehouse.db.store import acquire_lock
from warehouse.folder import Folder
from warehouse.settings import Settings


@contextmanager
def provider_client(name: str, folder: Folder, settings: Settings) -> Iterator[Client]:
    """It shares the rate limit of the provider's feed, and so that feed's lock."""
    limiter = Limiter(folder.rate_limit(name), settings.http.longest_wait_s, settings.providers[name])
    lock = folder.job_lock(name)
    lock.parent.mkdir(parents=True, exist_ok=True)
    with acquire_lock(FileLock(lock), f"Job {name} is running"):
        yield Client(name, settings.http, limiter, Secrets())
