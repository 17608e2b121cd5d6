"""What a plane that was chosen from daily or monthly data loses on the real hours, and how far its gain errs."""

import os
from pathlib import Path

import numpy as np

from tests.support.degraded import PACKAGED, SAMPLES, hourly_year
from tests.support.objectives import OBJECTIVES, objectives_in, searched, system

KINDS = ("Daily totals", "Monthly means")
SYSTEMS = [system(objective, objective) for objective in OBJECTIVES]


def errors(name, samples):
    """By kind of data and objective: the loss [%], and the stated gain minus that plane's real gain [points]."""
    full, poorer = hourly_year(name, samples)
    results = searched(full, *SYSTEMS)
    real = objectives_in(results)
    for kind in KINDS:
        for row in searched(poorer[kind], *SYSTEMS).rows("from pv_optimum"):
            best = results.value("select amount from pv_optimum where system = ?", row["system"])
            amount, plain = (
                real[row["system"]].totals(row[f"{prefix}tilt_deg"], row[f"{prefix}azimuth_deg"]).min()
                for prefix in ("", "plain_")
            )
            yield (kind, row["system"]), (100 * (1 - amount / best), row["gain_pct"] - 100 * (amount / plain - 1))


def main():
    samples = Path(os.environ["TILTHOUSE_SAMPLES"]) if "TILTHOUSE_SAMPLES" in os.environ else None
    years = [dict(errors(name, samples)) for name in (*PACKAGED, *(SAMPLES if samples else ()))]
    print(f"On {len(years)} real years: the loss in %, mean and worst; the gain's error in points, lowest and highest.")
    for kind, objective in years[0]:
        loss_pct, error = np.transpose([year[kind, objective] for year in years])
        losses = f"{loss_pct.mean():6.2f}{loss_pct.max():6.2f}"
        print(f"  {kind:15}{objective:18}{losses}{error.min():+8.1f}{error.max():+6.1f}")


if __name__ == "__main__":
    main()
