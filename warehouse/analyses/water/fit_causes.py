"""Why a calibration stays indicative. Its parameter set holds that as English text, in a file that users may edit."""

import re

from warehouse.language.stored import code_of, coded, joined

TEMPLATE_RUNS = coded("template_runs", "it holds the template's simulated runs")
RATE_UNSETTLED = coded("rate_unsettled", "the runs do not settle the rate")
ENERGY_UNSETTLED = coded("energy_unsettled", "the runs do not settle the activation energy")
SINGLE_RUN = coded("single_run", "a single run cannot be judged")
RUNS_TOO_SHORT = coded("runs_too_short", "under two runs get far enough to be judged")


def toc_missed(error_pct: float) -> str:
    return coded(
        "toc_missed", "the model misses the TOC by over {error_pct:.0f} % of its initial value", error_pct=error_pct
    )


def time_missed(error_pct: float) -> str:
    return coded(
        "time_missed", "the time to the target is wrong by {error_pct:.0f} % on runs left out", error_pct=error_pct
    )


def one_time_missed(error_pct: float) -> str:
    return coded(
        "one_time_missed",
        "the time to the target of one run left out is wrong by {error_pct:+.0f} %",
        error_pct=error_pct,
    )


def target_unreached(target: str) -> str:
    return coded("target_unreached", "no run reaches the target of {target}", target=target)


def in_logs(reduction: float) -> str:
    return coded("", "{reduction:.2g} log", reduction=reduction)


def in_percent(removed_pct: float) -> str:
    return coded("", "{removed_pct:.3g} %", removed_pct=removed_pct)


def all_of(reasons: list[str]) -> str:
    """As in "a, and b, and c"."""
    further = (joined([coded("", "and"), reason], " ") for reason in reasons[1:])
    return joined([*reasons[:1], *further], ", ")


def recognised(indicative_cause: str) -> str:
    """The same text, with the codes of the causes that `calibrate` wrote. The user's own words stay as they are."""
    causes = list(map(_recognised, indicative_cause.split(", and ")))
    said = all_of(causes)
    return said if said == indicative_cause and any(map(code_of, causes)) else indicative_cause


def _recognised(cause: str) -> str:
    known: list[str] = [TEMPLATE_RUNS, RATE_UNSETTLED, ENERGY_UNSETTLED, SINGLE_RUN, RUNS_TOO_SHORT]
    if found := re.search(r"[+-]?\d+(\.\d+)?", cause):
        number = float(found[0])
        known = [toc_missed(number), time_missed(number), one_time_missed(number)]
        known += [target_unreached(in_logs(number)), target_unreached(in_percent(number))]
    return next((one for one in known if one == cause), cause)
