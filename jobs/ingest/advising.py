"""Trying a refusal's advice before it is shown."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace

from jobs.ingest.options import checked_options
from jobs.readers.advice import Advice
from jobs.readers.files.source import FileError, Source
from jobs.readers.parse.layout import Options
from warehouse.errors import TilthouseError

# Each try reads the file again.
_LARGEST_TRIED_BYTES = 20_000_000
_MOST_TRIES = 8

Attempt = Callable[[Options], object]
"""Reads and plans the file, and stores nothing."""


def keep_working_advice(error: FileError, source: Source, options: Options, attempt: Attempt) -> None:
    """Drop the advice that would change nothing, or lead back to the same refusal."""
    trial = _Trial(attempt, _MOST_TRIES if source.size <= _LARGEST_TRIED_BYTES else 0)
    error.advice = [advice for advice in error.advice if trial.leads_on(advice, options, {error.cause})]


@dataclass
class _Trial:
    attempt: Attempt
    tries_left: int

    def leads_on(self, advice: Advice, options: Options, causes: set[str]) -> bool:
        """Whether it loads the file, or ends at a new refusal. What cannot be tried passes."""
        if not advice.is_complete:
            return True
        try:
            followed = following(advice, options)
        except TilthouseError:
            return False
        if followed == options or not self.tries_left:
            return followed != options
        self.tries_left -= 1
        try:
            self.attempt(followed)
        except FileError as error:
            if error.cause in causes:
                return False
            onward = (self.leads_on(further, followed, {*causes, error.cause}) for further in error.advice)
            return not error.advice or any(onward)
        except TilthouseError:
            return False
        return True


def following(advice: Advice, options: Options) -> Options:
    """The options once the advised flags are added to the command."""
    advised = checked_options(**advice.options)
    given = {one.name: getattr(advised, one.name) for one in fields(advised) if getattr(advised, one.name) is not None}
    given["columns"] = options.columns | advised.columns
    return replace(options, **given)
