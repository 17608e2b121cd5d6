"""How jobs tell of their progress, without knowing who listens."""

import errno
import logging
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import duckdb

from warehouse.errors import TilthouseError, explain_storage_error

log = logging.getLogger("tilthouse")

Track = Callable[[Sequence[Any], str], Iterable[Any]]
"""Wraps a list of work, with a word for it, to show progress through it."""


@dataclass(frozen=True)
class DataWarning:
    """Something that the reader of a result should know about its data or its assumptions.

    Attributes
    ----------
    code : The kind of warning, such as `clock_shifted`. Programs should test this: the wording may change.
    message : A sentence or two for people.
    site, dataset : What it is about, where that is known.
    """

    code: str
    message: str
    site: str | None = None
    dataset: str | None = None

    def __str__(self) -> str:
        return self.message


def quietly(items: Sequence[Any], _: str) -> Iterable[Any]:
    return items


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def is_interrupt(error: BaseException) -> bool:
    """DuckDB turns Ctrl-C during a query into an error, which must not pass for a file's or a site's."""
    return isinstance(error, RuntimeError) and str(error) == "Query interrupted"


def explain(error: Exception) -> str:
    """Any failure in a sentence or two."""
    if isinstance(error, TilthouseError):
        return str(error)
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EFBIG):
        return explain_storage_error(error)
    if isinstance(error, OSError):
        return f"{error.strerror or error}: {error.filename}." if error.filename else f"{error}."
    if isinstance(error, MemoryError | duckdb.OutOfMemoryException):
        return "There is not enough memory. Load fewer years at a time."
    if isinstance(
        error, duckdb.IOException | duckdb.FatalException | duckdb.TransactionException | duckdb.SerializationException
    ):
        return explain_storage_error(error)
    return f"Tilthouse failed unexpectedly ({type(error).__name__}: {error}). Run again with --debug to see where."
