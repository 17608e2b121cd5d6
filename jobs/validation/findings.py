"""A published figure beside ours."""

from typing import NamedTuple


class PublishedTable(NamedTuple):
    """One quantity of one of a paper's tables."""

    paper: str
    table: str
    quantity: str
    tolerance: float
    """Within this, in the quantity's unit, the two are close."""
    reason: str = ""
    """Why they differ, where they do."""

    def compare(self, item: str, printed: str, ours: float, reason: str = "") -> "Finding":
        """`printed` is text, as its last digit says what counts as exact."""
        gap = abs(ours - float(printed))
        if gap <= 0.5 * 10.0 ** -len(printed.partition(".")[2]) + 1e-9:
            verdict, explanation = "exact", ""
        elif gap <= self.tolerance:
            verdict, explanation = "close", ""
        else:
            verdict, explanation = "differs", reason or self.reason
        return Finding(self.paper, self.table, self.quantity, item, float(printed), float(ours), verdict, explanation)


class Finding(NamedTuple):
    paper: str
    table: str
    quantity: str
    item: str
    published: float
    ours: float
    verdict: str
    reason: str
