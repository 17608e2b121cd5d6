"""The `validate` command."""

from collections import Counter
from typing import TYPE_CHECKING, Annotated

import typer

from jobs.cli import output
from jobs.cli.shared import Debug, Directory, Format, track

if TYPE_CHECKING:
    from jobs.validation.findings import Finding

_VERDICTS = ("exact", "close", "differs")


def validate(
    every_figure: Annotated[bool, typer.Option("--all", help="List every figure, as csv and json do.")] = False,
    output_format: Format = "table",
    warehouse: Directory = None,
    debug: Debug = False,
) -> None:
    """Set the papers' published figures beside ours, each with a verdict. It leaves your warehouse alone."""
    from jobs.validation import comparison

    findings = comparison.validate(track)
    if every_figure or output_format != "table":
        output.PRINTERS[output_format](findings[0]._fields, findings)
        return
    for paper in dict.fromkeys(finding.paper for finding in findings):
        print(paper)
        _summarise([finding for finding in findings if finding.paper == paper])


def _summarise(findings: list["Finding"]) -> None:
    """A line for each table's quantity, with the figure that is of median distance from ours."""
    groups: dict[tuple[str, str], list[Finding]] = {}
    for finding in findings:
        groups.setdefault((finding.table, finding.quantity), []).append(finding)
    reasons = list(dict.fromkeys(finding.reason for finding in findings if finding.reason))
    lines = []
    for keys, group in groups.items():
        counts = Counter(finding.verdict for finding in group)
        typical = sorted(group, key=lambda finding: abs(finding.ours - finding.published))[len(group) // 2]
        marks = " ".join(sorted({f"[{reasons.index(finding.reason) + 1}]" for finding in group if finding.reason}))
        figures = (f"{figure:.6g}" for figure in (typical.published, typical.ours))
        lines.append([*keys, *(counts[verdict] for verdict in _VERDICTS), typical.item, *figures, marks])
    output.print_table(["table", "quantity", *_VERDICTS, "typical figure", "published", "ours", "why"], lines)
    print(*(f"[{number}] {reason}" for number, reason in enumerate(reasons, start=1)), "", sep="\n")
