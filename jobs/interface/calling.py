"""Running a job for a caller in Python, who gets its notes as data, its failures as errors, and advice on arguments."""

import logging
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TypeVar

import duckdb

from jobs.feedback import DataWarning, Track, explain, log
from jobs.interface.outcomes import OutputResult, UpdateError, UpdateResult
from warehouse.connection import open_published
from warehouse.errors import TilthouseError
from warehouse.folder import Folder
from warehouse.language.catalogues import ENGLISH, Language

Result = TypeVar("Result", bound=UpdateResult | OutputResult)

# Advice that the options of reading do not cover, as patterns.
_ADVICE: dict[str, str | Callable[[re.Match[str]], str]] = {
    r"`tilthouse ingest FILE` or `tilthouse demo`, or name another folder with -w": "ingest(), or name another folder",
    r"`tilthouse ingest FILE`": "ingest()",
    r"`tilthouse ingest (?:FILE )?--site ([^` ]+)`": r'ingest(FILE, site="\1")',
    r"`tilthouse ingest` and `tilthouse site`": "ingest() and set_site()",
    r"`tilthouse undo (\d+-\d+)`": r'undo("\1")',
    r"`tilthouse undo ([\d ]+)`": lambda match: f"undo({match[1].replace(' ', ', ')})",
    r"`tilthouse loads --all`": "loads(all=True)",
    r"`tilthouse site remove ([^`]+)`": r'remove_site("\1")',
    r"`tilthouse site list`": 'query("from sites")',
    r"`tilthouse restore --from-snapshot`": "restore(from_snapshot=True)",
    r"`tilthouse (refresh|backup|restore|loads)( FILE)?`": r"\1()",
    r"`tilthouse site (remove|set)`": r"\1_site()",
    r"tilthouse site set (\S+) --aerosol-from (\S+)": r'set_site("\1", aerosol_from="\2")',
    r"--aerosol-from none": 'aerosol_from="none"',
    r"--from-snapshot": "from_snapshot=True",
    r"--table\b": "name in tables=",
    r"--vary (\w+)=([\d,]+)": r'vary={"\1": [\2]}',
    r"`tilthouse atlas (build|remove)`": r"\1_atlas()",
    r"`tilthouse site import`": "import_sites()",
    r"--(name|id)-field\b": r"\1_field=",
    r"--cell-size\b": "cell_size_deg=",
    r"--stations\b": "stations=True",
    r"--(name|workers|cluster|query|format|schema|plant|regions|bbox|only|layer)\b": r"\1=",
    r" with -w\b": "",
    r" Run again with --debug to see where\.": "",
}


@dataclass(frozen=True)
class Caller:
    """Whose warehouse a job works on, and how."""

    folder: Folder
    track: Track
    default_workers: int | None
    """Where neither an argument nor the settings say; None is one a core, for large jobs."""
    language: Language = ENGLISH
    """Of the warnings about what was loaded. The job itself runs in English, so that what it stores is English."""


def _for_python(message: str) -> str:
    from jobs.readers.rewording import in_python_words

    for pattern, advice in _ADVICE.items():
        message = re.sub(pattern, advice, message)
    return in_python_words(message)


@contextmanager
def python_errors() -> Iterator[None]:
    try:
        yield
    except (TilthouseError, OSError, duckdb.Error) as error:
        raise TilthouseError(_for_python(explain(error))) from error


class _Notes(logging.Handler):
    """Keeps this thread's warnings and errors. With a handler in place, logging prints none of them by itself."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.thread = threading.get_ident()
        self.warnings: list[DataWarning] = []
        self.errors: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread != self.thread:
            return
        if record.levelno >= logging.ERROR:
            self.errors.append(_for_python(record.getMessage()))
        else:
            self.warnings.append(DataWarning(getattr(record, "code", "note"), record.getMessage()))


def run_for_python(job: Callable[[], Result], folder: Folder) -> Result:
    notes = _Notes()
    log.addHandler(notes)
    try:
        with python_errors():
            result = job()
            warnings = [*notes.warnings, *result.warnings]
            if isinstance(result, UpdateResult) and folder.published.exists():
                warnings += _standing_warnings(folder, result)
    finally:
        log.removeHandler(notes)
    reworded = [replace(one, message=_for_python(one.message)) for one in dict.fromkeys(warnings)]
    result = replace(result, warnings=reworded)
    if "`tilthouse " in result.message:
        result = replace(result, message=_for_python(result.message))
    _raise_failures(result, notes.errors)
    return result


def _raise_failures(result: UpdateResult | OutputResult, errors: list[str]) -> None:
    if isinstance(result, UpdateResult) and result.has_failed:
        raise UpdateError(replace(result, errors=errors or result.errors or [result.message]))


def _standing_warnings(folder: Folder, result: UpdateResult) -> list[DataWarning]:
    """What the terminal says in its answer instead: whether results are stale, and what the new ones assume."""
    from jobs.summary.freshness import check_freshness
    from jobs.summary.results import ResultTables
    from jobs.summary.sunshine import SunshinePairs
    from jobs.summary.warnings import assumptions_of

    with open_published(folder) as connection:
        freshness = check_freshness(connection, folder)
        current = [key for key in result.datasets if key[0] not in freshness.out_of_date]
        tables, warnings = ResultTables(connection, [site_id for site_id, _ in current]), freshness.warnings()
        for site_id, dataset in SunshinePairs(connection, current).answering_datasets():
            if answer := tables.of_dataset(site_id, dataset).main_answer:
                warnings = warnings + assumptions_of(answer)
        return warnings
