"""How far the answers from poorer data lie from those of the full year: `make accuracy`.

It prints the tables of docs/accuracy.md, and each case on standard error.
"""

import os
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from tests.support import degraded
from tests.support.degraded import LIMITS, Answer
from tests.support.in_memory import compute

NAMES = (*degraded.PACKAGED, *degraded.SAMPLES)
HEADINGS = ("Tilt, °", "Irradiation, %", "Collector area, %", "Buffer, %", "Disinfection days, points", "In range")


def cases(samples):
    for name in NAMES:
        full, poorer = degraded.hourly_year(name, samples)
        truth = Answer(full)
        yield from ((kind, name, Answer(planned), truth) for kind, planned in poorer.items())
    for name in degraded.SUNSHINE_STATIONS:
        for year, measured, derived in degraded.sunshine_years(name, samples):
            yield "Daily sunshine hours", f"{name} {year}", Answer(derived), Answer(measured)


def main():
    if not os.environ.get("TILTHOUSE_SAMPLES"):
        sys.exit("TILTHOUSE_SAMPLES must name the folder of real provider files.")
    samples = Path(os.environ["TILTHOUSE_SAMPLES"])
    found, held, bolder, cautious, high_ends = (defaultdict(list) for _ in range(5))
    with threadpool_limits(1):
        for kind, name, answer, truth in cases(samples):
            found[kind].append(errors := answer.errors(truth))
            held[kind] += answer.holds(truth)
            bolder[kind] += answer.bolder_months(truth)
            cautious[kind].append(answer.more_cautious_months(truth))
            high_ends[kind].append(answer.buffer_high_m3 / truth.buffer_high_m3)
            print(f"{kind:<32}{name:<16}", *(f"{error:+7.1f}" for error in errors[0]), file=sys.stderr)

    print("Mean absolute error (signed mean; worst site). Bold misses its target.\n")
    print("| Input |", " | ".join(HEADINGS), "|\n|" + "---|" * 7)
    for kind, errors in found.items():
        signed, absolute = np.transpose(errors, (1, 2, 0))
        print(
            f"| {kind} |",
            " | ".join(map(cell, signed, absolute, LIMITS[kind])),
            f"| {100 * np.mean(held[kind]):.0f} % |",
        )
    print_safety(bolder, cautious, high_ends)
    print("\nYearly irradiation on the best plane from GHI alone, error in %:\n")
    print("| Split |", " | ".join(NAMES), "|\n|" + "---|" * (len(NAMES) + 1))
    for split, errors_pct in split_errors(samples).items():
        print(f"| `{split}` |", " | ".join(f"{error:+.1f}" for error in errors_pct), "|")


def print_safety(bolder, cautious, high_ends):
    print("\n| Input | Bolder months | Lowest true share of days | More cautious months | High end of the buffer, % |")
    print("|---|---|---|---|---|")
    for kind, ratios in high_ends.items():
        lowest = f"{min(bolder[kind]):.0f} %" if bolder[kind] else "none"
        months = f"{len(bolder[kind])} of {12 * len(ratios)}"
        buffers = f"{100 * min(ratios):.0f} to {100 * max(ratios):.0f}"
        print(f"| {kind} | {months} | {lowest} | {sum(cautious[kind])} | {buffers} |")


def split_errors(samples):
    def irradiation(planned, split="dirint"):
        results = compute(["broadband orientation"], planned, settings=f'[radiation]\ndecomposition = "{split}"')
        return results.value("select irradiation_wh_m2_day from optimum_tilt where period = 'year'")

    errors_pct = defaultdict(list)
    for full, poorer in (degraded.hourly_year(name, samples) for name in NAMES):
        for split in ("dirint", "erbs_driesse"):
            errors_pct[split].append(100 * (irradiation(poorer["GHI only"], split) / irradiation(full) - 1))
    return errors_pct


def cell(signed, absolute, limit):
    def shown(value, most):
        return f"**{value:.1f}**" if value > most else f"{value:.1f}"

    return f"{shown(absolute.mean(), limit)} ({signed.mean():+.1f}; {shown(absolute.max(), 2.5 * limit)})"


if __name__ == "__main__":
    main()
