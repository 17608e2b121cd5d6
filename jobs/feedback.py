"""How jobs tell of their progress, without knowing who listens."""

import errno
import logging
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import duckdb

from warehouse.errors import TilthouseError, storage_fault

log = logging.getLogger("tilthouse")

Track = Callable[[Sequence[Any], str], Iterable[Any]]
"""Wraps a list of work, with a word for it, to show progress through it."""


def quietly(items: Sequence[Any], _: str) -> Iterable[Any]:
    return items


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def is_interrupt(fault: BaseException) -> bool:
    """DuckDB turns Ctrl-C during a query into an error, which must not pass for a file's or a site's."""
    return isinstance(fault, RuntimeError) and str(fault) == "Query interrupted"


def explain(fault: Exception) -> str:
    """Any failure in a sentence or two."""
    if isinstance(fault, TilthouseError):
        return str(fault)
    if isinstance(fault, OSError) and fault.errno in (errno.ENOSPC, errno.EFBIG):
        return storage_fault(fault)
    if isinstance(fault, OSError):
        return f"{fault.strerror or fault}: {fault.filename}." if fault.filename else f"{fault}."
    if isinstance(fault, MemoryError | duckdb.OutOfMemoryException):
        return "There is not enough memory. Load fewer years at a time."
    if isinstance(
        fault, duckdb.IOException | duckdb.FatalException | duckdb.TransactionException | duckdb.SerializationException
    ):
        return storage_fault(fault)
    return f"Tilthouse failed unexpectedly ({type(fault).__name__}: {fault}). Run again with --debug to see where."
