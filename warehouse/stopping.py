"""Stopping on request, at points where nothing is lost."""

import threading

requested = threading.Event()


class Stopped(BaseException):
    """Like KeyboardInterrupt, it passes the handlers that keep one failure from stopping the rest."""


def check() -> None:
    """Raise `Stopped` if a stop has been requested."""
    if requested.is_set():
        raise Stopped


def sleep(seconds: float) -> None:
    """Sleep, unless a stop is requested first; then raise `Stopped`."""
    requested.wait(seconds)
    check()
