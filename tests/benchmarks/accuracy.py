"""How far the answers from poorer data lie from those of the full year: `make accuracy`.

It prints the table of docs/accuracy.md. An argument is taken as settings, in TOML.
"""

import os
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from tests.support import degraded
from tests.support.degraded import LIMITS, Answer, Errors


def cases(samples, settings):
    for name in (*degraded.PACKAGED, *degraded.SAMPLES):
        full, poorer = degraded.hourly_year(name, samples)
        truth = Answer(full, settings)
        yield from ((kind, name, Answer(planned, settings), truth) for kind, planned in poorer.items())
    for name in degraded.SUNSHINE_STATIONS:
        for year, measured, derived in degraded.sunshine_years(name, samples):
            yield "Daily sunshine hours", f"{name} {year}", Answer(derived, settings), Answer(measured, settings)


def main(settings=""):
    if not os.environ.get("TILTHOUSE_SAMPLES"):
        sys.exit("TILTHOUSE_SAMPLES must name the folder of real provider files.")
    found = defaultdict(list)
    with threadpool_limits(1):
        for kind, name, answer, truth in cases(Path(os.environ["TILTHOUSE_SAMPLES"]), settings):
            found[kind].append(errors := answer.errors(truth))
            print(f"{kind:<32}{name:<16}", *(f"{error:+7.1f}" for error in errors[0]), file=sys.stderr)

    print("Mean absolute error (signed mean; worst site). Bold misses its target.\n")
    print("| Input |", " | ".join(Errors._fields), "|\n|" + "---|" * 6)
    for kind, errors in found.items():
        signed, absolute = np.transpose(errors, (1, 2, 0))
        print(f"| {kind} |", " | ".join(map(cell, signed, absolute, LIMITS[kind])), "|")


def cell(signed, absolute, limit):
    def shown(value, most):
        return f"**{value:.1f}**" if value > most else f"{value:.1f}"

    return f"{shown(absolute.mean(), limit)} ({signed.mean():+.1f}; {shown(absolute.max(), 2.5 * limit)})"


if __name__ == "__main__":
    main(*sys.argv[1:])
