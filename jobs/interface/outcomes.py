"""What the methods of `Warehouse` return."""

from dataclasses import dataclass, field
from pathlib import Path

from jobs.feedback import DataWarning, counted, listed
from warehouse.errors import TilthouseError

_MOST_WARNINGS_SHOWN = 12


@dataclass(frozen=True, repr=False)
class UpdateResult:
    """What a change to a warehouse did.

    Attributes
    ----------
    message : A sentence for people.
    datasets : The site and the id of each dataset that was loaded, or that held those values already.
    computed_sites : The sites whose results were computed.
    failed_sites : The sites that could not be computed, and keep their earlier results.
    errors : Why, for each file that could not be loaded and each of those sites.
    warnings : What to know before relying on the results.
    """

    message: str
    datasets: list[tuple[str, str]] = field(default_factory=list)
    computed_sites: list[str] = field(default_factory=list)
    failed_sites: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    warnings: list[DataWarning] = field(default_factory=list)

    @property
    def has_failed(self) -> bool:
        return bool(self.errors or self.failed_sites)

    def __repr__(self) -> str:
        lines = [self.message]
        if self.computed_sites and not self.message.startswith("Recomputed"):
            lines.append(f"Computed {counted(len(self.computed_sites), 'site')}: {listed(self.computed_sites)}.")
        return "\n".join([*lines, *(f"Error: {error}" for error in self.errors), *_warning_lines(self.warnings)])


@dataclass(frozen=True, repr=False)
class OutputResult:
    """A report, an export or a backup that was written.

    Attributes
    ----------
    message : A sentence for people.
    path : The page to open, or the file or folder that was written; None for PostgreSQL.
    warnings : Whether the results in it are stale.
    """

    message: str
    path: Path | None
    warnings: list[DataWarning] = field(default_factory=list)

    def __repr__(self) -> str:
        return "\n".join([self.message, *_warning_lines(self.warnings)])


class UpdateError(TilthouseError):
    """Some files could not be loaded, or some sites computed. The others are stored, as `result` tells."""

    def __init__(self, result: UpdateResult) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return "\n".join(self.result.errors)


def _warning_lines(warnings: list[DataWarning]) -> list[str]:
    lines = [f"Warning ({warning.code}): {warning.in_full}" for warning in warnings[:_MOST_WARNINGS_SHOWN]]
    if more := warnings[_MOST_WARNINGS_SHOWN:]:
        lines.append(f"And {len(more):,} more in .warnings")
    return lines
