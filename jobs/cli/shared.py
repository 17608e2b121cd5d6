"""What all commands share: the options -w and --debug, notes on standard error, and progress bars."""

import logging
import re
import signal
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from logging.handlers import RotatingFileHandler
from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from rich.console import Console

from jobs.feedback import ArgumentError, checking_arguments, log
from jobs.interface.calling import Caller, Result
from jobs.interface.warehouse import Warehouse
from warehouse import stopping
from warehouse.folder import Folder
from warehouse.language import N_, _, speaking
from warehouse.language.catalogues import ENGLISH, Language, language_of
from warehouse.language.stored import Coded, translated
from warehouse.text import storable

_LOG_FILES = 5
_NOTE_STYLES = {logging.ERROR: (N_("Error: {message}"), "red"), logging.WARNING: (N_("Note: {message}"), "yellow")}

errors = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)


class _InTheTerminal(Warehouse):
    """Progress, notes and errors go to standard error as they come, and advice names flags."""

    def __init__(self, caller: Caller) -> None:
        self._caller = caller

    def _run(self, job: Callable[[], Result]) -> Result:
        with usage_errors():
            return job()


@dataclass
class _Session:
    """The options that may stand before or after the command's name."""

    directory: Path | None = None
    debug: bool = False
    language: Language = ENGLISH
    """Of notes and warnings. Only the commands that print an answer choose one."""

    @property
    def folder(self) -> Folder:
        return Folder.locate(self.directory)

    @property
    def caller(self) -> Caller:
        return Caller(self.folder, track, default_workers=None, language=self.language)

    @property
    def warehouse(self) -> Warehouse:
        return _InTheTerminal(self.caller)

    def choose_language(self, tag: str | None) -> None:
        from jobs.settings import chosen_language  # the settings are slow to import, and --help needs none

        self.language = chosen_language(self.folder, tag)

    def reset(self) -> None:
        self.directory, self.debug, self.language = None, False, ENGLISH


session = _Session()


def _remember(name: str) -> Callable[[Any], Any]:
    def remember(given: Any) -> Any:
        if given:
            setattr(session, name, given)
        return given

    return remember


def _check_language(tag: str | None) -> str | None:
    """Before the command does any work."""
    if tag is not None:
        with usage_errors(), checking_arguments():
            language_of(tag)
    return tag


Directory = Annotated[
    Path | None,
    typer.Option(
        "--warehouse",
        "-w",
        metavar="DIR",
        callback=_remember("directory"),
        help="The warehouse's folder. Default: $TILTHOUSE_DIR, else ./tilthouse-data.",
    ),
]
Debug = Annotated[bool, typer.Option("--debug", callback=_remember("debug"), help="Show the traceback of an error.")]
Latitude = Annotated[float | None, typer.Option("--lat", metavar="DEG", help="Latitude, north positive.")]
Longitude = Annotated[float | None, typer.Option("--lon", metavar="DEG", help="Longitude, east positive.")]
Altitude = Annotated[float | None, typer.Option("--altitude", metavar="M", help="Height above sea level.")]
WorkerCount = Annotated[
    int | None,
    typer.Option(
        "--workers", metavar="N", min=1, max=256, help="Processes to use. Default: one a core, for large jobs."
    ),
]
ClusterAddress = Annotated[
    str | None, typer.Option("--cluster", metavar="ADDRESS", help="Compute on the Dask cluster with this scheduler.")
]
Format = Annotated[Literal["table", "csv", "json"], typer.Option("--format", help="json gives one array of objects.")]
Lang = Annotated[
    str | None,
    typer.Option(
        "--lang",
        metavar="LANGUAGE",
        callback=_check_language,
        help="en, es or pt, or with a country's numbers, such as es-MX. Default: the setting display.language.",
    ),
]
NoRefresh = Annotated[bool, typer.Option("--no-refresh", help="Leave the results to a later `tilthouse refresh`.")]


def printable(text: str) -> str:
    """Text that cannot steer a terminal or pass for another line."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", lambda match: repr(match[0])[1:-1], storable(text))


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        line, style = _NOTE_STYLES.get(record.levelno, ("{message}", None))
        if session.debug and record.exc_info:
            errors.print("".join(traceback.format_exception(record.exc_info[1])))
        with speaking(session.language):
            message = translated(record.msg) if isinstance(record.msg, Coded) else record.getMessage()
            errors.print(_(line, message=printable(message)), style=style)


def show_log() -> None:
    log.handlers, log.propagate = [_Notes()], False
    log.setLevel(logging.INFO)


class _Event(logging.Formatter):
    """One line for each event, whatever its text holds."""

    def format(self, record: logging.LogRecord) -> str:
        when = datetime.fromtimestamp(record.created, UTC)
        line = f"{when:%Y-%m-%dT%H:%M:%SZ} {record.levelname:<7} {printable(record.getMessage())}"
        return f"{line}\n{self.formatException(record.exc_info)}" if session.debug and record.exc_info else line


def log_as_a_service(folder: Folder, most_mb: float) -> None:
    """With times, to standard error and to files that are pruned as they fill."""
    folder.log.parent.mkdir(parents=True, exist_ok=True)
    files = RotatingFileHandler(
        folder.log,
        maxBytes=int(most_mb * 1e6 / _LOG_FILES),
        backupCount=_LOG_FILES - 1,
        encoding="utf-8",
        errors="replace",
        delay=True,
    )
    log.handlers = [logging.StreamHandler(), files]
    for handler in log.handlers:
        handler.setFormatter(_Event())
    logging.raiseExceptions = False  # a full disk must not turn each event into a traceback


def track(items: Sequence[Any], description: str) -> Iterable[Any]:
    if not errors.is_terminal:
        return items
    from rich.progress import track as rich_track

    return rich_track(items, description, console=errors, transient=True)


@contextmanager
def stoppable() -> Iterator[None]:
    """The first SIGTERM or Ctrl-C stops at the next safe point; a second one kills, which loses nothing either."""

    def request(number: int, _frame: object) -> None:
        signal.signal(number, signal.SIG_DFL)
        stopping.requested.set()

    before = {number: signal.signal(number, request) for number in (signal.SIGTERM, signal.SIGINT)}
    try:
        yield
    finally:
        stopping.requested.clear()
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def usage_errors() -> Iterator[None]:
    """Errors in the flags themselves exit with 2."""
    try:
        yield
    except ArgumentError as error:
        raise typer.BadParameter(str(error)) from error
