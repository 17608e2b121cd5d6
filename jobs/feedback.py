"""How jobs tell of their progress, without knowing who listens."""

import errno
import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Self

import duckdb

from warehouse.connection import explain_query_error
from warehouse.errors import TilthouseError, explain_storage_error
from warehouse.language.stored import Coded, coded, joined, translated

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

    @classmethod
    def of(cls, text: Coded) -> Self:
        """For a job that runs in English, whose warning the terminal translates."""
        return cls(text.code, text)

    def __str__(self) -> str:
        return self.message

    @property
    def in_full(self) -> str:
        """The message, after the site and dataset where it is about one."""
        return f"{self.site}, {self.dataset}: {self.message}" if self.dataset else self.message


class Written(NamedTuple):
    """A report or an export."""

    message: str
    path: Path | None
    warnings: list[DataWarning]


class ArgumentError(TilthouseError):
    """The arguments or flags themselves are wrong, whatever the warehouse holds."""


@contextmanager
def checking_arguments() -> Iterator[None]:
    try:
        yield
    except TilthouseError as error:
        raise ArgumentError(str(error)) from error


@contextmanager
def needing_extra(extra: str, what: str) -> Iterator[None]:
    """Around the imports of an extra's libraries. `what` opens the sentence that says how to install them."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise TilthouseError(f'{what} needs an extra: pip install "tilthouse[{extra}]".') from error


@contextmanager
def explaining_query(connection: duckdb.DuckDBPyConnection, sql: str) -> Iterator[None]:
    """Around running a user's query."""
    try:
        if not connection.extract_statements(sql):
            raise TilthouseError("The query is empty.")
        yield
    except duckdb.Error as error:
        raise TilthouseError(explain_query_error(error, connection)) from error


def quietly(items: Sequence[Any], _description: str) -> Iterable[Any]:
    return items


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(names: Sequence[str], most: int = 5) -> str:
    return translated(coded_list(names, most))


def coded_list(names: Sequence[str], most: int = 5) -> Coded:
    """`listed`, as a value of a coded text."""
    first = joined(names[:most], ", ")
    return coded("", "{names} and more", names=first) if len(names) > most else first


def is_interrupt(error: BaseException) -> bool:
    """DuckDB turns Ctrl-C during a query into an error, which must not pass for a file's or a site's."""
    return isinstance(error, RuntimeError) and str(error) == "Query interrupted"


@contextmanager
def interruptible() -> Iterator[None]:
    """Make that error Ctrl-C again, so that it ends the run, which is recorded as interrupted and not as failed."""
    try:
        yield
    except RuntimeError as error:
        if is_interrupt(error):
            raise KeyboardInterrupt from error
        raise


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
