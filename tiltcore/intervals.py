"""Sets of time intervals, each from its start up to but without its end."""

import numpy as np

from tiltcore.arrays import Bools, Floats, Ints, safe_divide

GROUP_S = 600


def cut(start_s: Floats, end_s: Floats, width_s: float, origin_s: Floats | float) -> tuple[Floats, Floats, Ints]:
    """Cut intervals at every `width_s` counted from `origin_s`: the pieces' starts, durations and parent intervals."""
    first = np.floor((start_s - origin_s) / width_s)
    counts = (np.ceil((end_s - origin_s) / width_s) - first).astype(np.int64)
    parent = np.repeat(np.arange(len(start_s)), counts)
    place = np.arange(len(parent)) - (np.cumsum(counts) - counts)[parent]
    edge_s = (origin_s + first * width_s)[parent] + place * width_s
    piece_start_s = np.maximum(edge_s, start_s[parent])
    return piece_start_s, np.minimum(edge_s + width_s, end_s[parent]) - piece_start_s, parent


def merge(start_s: Floats, end_s: Floats) -> tuple[Floats, Floats]:
    """Join intervals, in order of start, that touch or overlap."""
    if not len(start_s):
        return start_s, end_s
    reach_s = np.maximum.accumulate(end_s)
    breaks = start_s[1:] > reach_s[:-1]
    return start_s[np.r_[True, breaks]], reach_s[np.r_[breaks, True]]


def gaps(start_s: Floats, end_s: Floats, first_s: float, last_s: float) -> tuple[Floats, Floats]:
    """What intervals, in order of start, leave open between `first_s` and `last_s`."""
    start_s, end_s = merge(start_s, end_s)
    opens_s, closes_s = np.r_[first_s, end_s].clip(first_s, last_s), np.r_[start_s, last_s].clip(first_s, last_s)
    return opens_s[closes_s > opens_s], closes_s[closes_s > opens_s]


def overlaps(start_s: Floats, end_s: Floats, other_start_s: Floats, other_end_s: Floats) -> Bools:
    """Which intervals share time with any of the others, which are in order and apart."""
    return np.searchsorted(other_end_s, start_s, side="right") < np.searchsorted(other_start_s, end_s)


def mean_over(
    start_s: Floats, end_s: Floats, values: Floats, other_start_s: Floats, other_end_s: Floats, least_share: float
) -> Floats:
    """The mean of intervals in order over each of some others; NaN where they cover less than a share of it."""
    is_known = ~np.isnan(values)
    if not is_known.any():
        return np.full(len(other_start_s), np.nan)
    edges_s = np.maximum.accumulate(np.column_stack([start_s, end_s])[is_known].ravel())

    def total(rates: Floats) -> Floats:
        running = np.repeat(np.r_[0, np.cumsum(rates * np.diff(edges_s)[::2])], 2)[1:-1]
        return np.asarray(np.interp(other_end_s, edges_s, running) - np.interp(other_start_s, edges_s, running))

    covered_s = total(np.ones(is_known.sum()))
    is_covered = covered_s >= least_share * (other_end_s - other_start_s)
    return safe_divide(total(values[is_known]), covered_s * is_covered, otherwise=np.nan)


def mean_near(time_s: Floats, values: Floats, other_time_s: Floats, window_s: float) -> Floats:
    """The mean of samples in order that lie within `window_s` of each of some other times; NaN where none does."""
    first, after = (
        np.searchsorted(time_s, other_time_s - window_s),
        np.searchsorted(time_s, other_time_s + window_s, "right"),
    )
    running = np.r_[0, np.cumsum(values)]
    return safe_divide(running[after] - running[first], (after - first).astype(float), otherwise=np.nan)


def ten_minute_groups(start_s: Floats, day: Ints | None = None) -> Ints:
    """The first row of each ten minutes of the clock, for rows in order. With `day`, no group spans two days."""
    group = start_s / GROUP_S
    np.floor(group, out=group)
    is_first = np.ones(len(group), bool)
    is_first[1:] = group[1:] != group[:-1]
    if day is not None:
        is_first[1:] |= day[1:] != day[:-1]
    return np.flatnonzero(is_first)


def group_sums(values: Floats | Ints | Bools, first: Ints) -> Floats:
    """The sum of the rows from each of `first` to the next, NaN left out; NaN where a group has nothing else."""
    if len(first) == len(values):
        return values.astype(float)
    is_known = ~np.isnan(values)
    sums = np.add.reduceat(np.where(is_known, values, 0), first, dtype=float)
    return np.where(np.logical_or.reduceat(is_known, first), sums, np.nan)


def group_means(values: Floats, first: Ints, weights: Floats | Ints | float = 1) -> Floats:
    """As `group_sums`, the weighted mean."""
    known = weights * ~np.isnan(values)
    return safe_divide(group_sums(weights * values, first), group_sums(known, first), otherwise=np.nan)
