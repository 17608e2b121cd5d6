"""The photo-Fenton scheme written out again, reaction by reaction, and solved directly."""

import numpy as np
from scipy.integrate import solve_ivp

from tiltcore.water.photo_fenton import Batch
from tiltcore.water.pilot import Run

CARBON = 100 / 12.011
FRESH = [0.2, 0, 45, 0, 0.25, CARBON, 0, 0]


def change(y, uv_w_m2, temp_c, scale=1.3, energy_kj_mol=30):
    fe2, fe3, h2o2, r, o2, m, x1, x2 = y
    f = scale * np.exp(-energy_kj_mol / 8.31446e-3 * (1 / (temp_c + 273.15) - 1 / 298.15))
    r1, r2, r3, r4 = 8.81 * fe2 * h2o2, 5.63 * fe3 * uv_w_m2, 75.8 * r * h2o2, 42798 * r * r
    r5, r6, r7, r8, r9 = 9643 * m * r * o2, 257 * m * r, 2865 * x1 * r, 271 * x1 * r, 107 * x2 * r
    return [
        f * (r2 - r1),
        f * (r1 - r2),
        -f * (r1 + r3),
        f * (r1 + r2 - r3 - 2 * r4 - r5 - r6 - r7 - r8 - r9),
        f * (0.75 * r3 + 0.47 * r4 - 0.1 * r5) + 2.7 * (0.25 - o2),
        -f * (r5 + r6),
        f * (r5 + r6 - r7 - r8),
        f * (r7 - r9),
    ]


def done(_, y):
    return sum(y[5:]) - 0.25 * CARBON


done.terminal = True


def solve(weather, span_h, start=FRESH, **options):
    return solve_ivp(lambda t, y: change(y, *weather(t)), span_h, start, "LSODA", rtol=1e-5, atol=1e-8, **options)


def steady_batch(uv_w_m2, temp_c):
    solved = solve(lambda _: (uv_w_m2, temp_c), (0, 1e5), events=done)
    return solved.t[-1], 45 - solved.y[2, -1]


def batches_in(hours, weather):
    """Batch after batch through `hours` of changing weather. The one left unfinished counts as half."""
    now_h, count = 0, 0.5
    while (solved := solve(weather, (now_h, hours), events=done, max_step=0.25)).status == 1:
        now_h, count = solved.t[-1], count + 1
    return count


def stirred_outlet(residence_h, uv_w_m2, temp_c):
    """The share of the carbon that is gone, once a tank with a steady inflow has settled."""

    def with_flow(_, y):
        return np.add(change(y, uv_w_m2, temp_c), (FRESH - y) / residence_h)

    settled = solve_ivp(with_flow, (0, 30 * residence_h), FRESH, "LSODA", rtol=1e-7, atol=1e-10).y[:, -1]
    return 1 - settled[5:].sum() / CARBON


def stepped_batch(uv_w_m2, temp_c, steps):
    """The time of a batch whose next step of both reagents goes in when a tenth of a step of peroxide is left."""

    def runs_low(_, y):
        return y[2] - 0.1 * 45 / steps

    runs_low.terminal = True
    step = np.array([0.2, 0, 45, 0, 0, 0, 0, 0]) / steps
    now_h, state = 0, FRESH - (steps - 1) * step
    for left in reversed(range(steps)):
        solved = solve(lambda _: (uv_w_m2, temp_c), (now_h, 1e5), state, events=[done, runs_low] if left else [done])
        now_h, state = solved.t[-1], solved.y[:, -1] + step
        if len(solved.t_events[0]):
            break
    return now_h


def minute_by_minute(possible, turnaround_min):
    """The batches treated in each minute of the clock, from those that it could treat without turnarounds."""
    treated, progress, pause_min = [], 0, 0
    for share in possible:
        paused = min(pause_min, 1)
        gain, pause_min = min(share * (1 - paused), 1 - progress), pause_min - paused
        treated.append(gain)
        progress += gain
        if progress >= 1 - 1e-12:
            progress, pause_min = 0, turnaround_min - (1 - paused - gain / share)
    return np.array(treated)


def noisy_runs(scale, energy_kj_mol, temperatures_c=(12, 20, 27, 35)):
    """With a TOC analyser good to 1.5 mg/L, under a sun that rises or sinks."""
    random, runs = np.random.default_rng(5), []
    for number, temp_c in enumerate(temperatures_c):
        time_h = np.linspace(0, 1.5 * steady_batch(25, temp_c)[0] * 1.3 / scale, 10)
        uv_w_m2, temps_c = np.linspace(15, 40, 10)[:: (-1) ** number], np.linspace(temp_c - 2, temp_c + 2, 10)

        def weather(now_h, time_h=time_h, uv_w_m2=uv_w_m2, temps_c=temps_c):
            return np.interp(now_h, time_h, uv_w_m2), np.interp(now_h, time_h, temps_c), scale, energy_kj_mol

        toc_mg_l = 12.011 * solve(weather, (0, time_h[-1]), t_eval=time_h).y[5:].sum(axis=0) + random.normal(0, 1.5, 10)
        runs.append(Run(Batch(toc_mg_l[0], 45, 0.2, 80), time_h, toc_mg_l, uv_w_m2, temps_c))
    return runs


def fullest_tank(deficits_m3):
    level = fullest = 0
    for deficit in list(deficits_m3) * 4:
        level = max(level + deficit, 0)
        fullest = max(fullest, level)
    return fullest
