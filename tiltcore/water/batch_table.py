"""The treatment time of photo-Fenton under steady light, solved once on a grid of UV and temperature."""

from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tiltcore.arrays import Floats
from tiltcore.deferred import Deferred
from tiltcore.water import photo_fenton
from tiltcore.water.photo_fenton import SPECIES, Batch, Kinetics, arrhenius_scale

if TYPE_CHECKING:
    from tiltcore.water import bilinear
else:
    bilinear = Deferred("tiltcore.water.bilinear")

_UV_W_M2 = np.geomspace(0.04, 160, 25)
_TEMPERATURE_COUNT = 4
# Time is counted in units of a rough guess of each batch's length, so that all of them can be solved together.
_PROGRESS = np.r_[0, np.geomspace(1e-3, 1e3, 1201)]
_PEROXIDE = SPECIES.index("peroxide")
_LEFT_OF_A_STEP = 0.1
# A stirred tank is taken through its steady states by lengthening its residence time this much more slowly than it
# settles. It lags behind them by the inverse.
_SETTLING = 1e4
_TOLERANCE = 3e-5  # the times then err by under 0.03 %, far less than their interpolation
_NUDGE = 1e-6
_NUDGED = np.eye(len(SPECIES) + 1, len(SPECIES), -1)[:, None]  # no species, and then each in turn


class Operation(NamedTuple):
    """How a reactor is run. Plug flow is a batch that travels, so it needs no mark of its own.

    Attributes
    ----------
    peroxide_doses, iron_doses : The equal steps that each total is dosed in. Step j + 1 of n goes in when the batch has
        used (j - 0.1) / n of all its peroxide. So a step of peroxide follows when a tenth of the last one is left.
    is_stirred_tank : True for continuous flow through mixed water. Both reagents then come with the inflow.
    """

    peroxide_doses: int = 1
    iron_doses: int = 1
    is_stirred_tank: bool = False


ONE_DOSE = Operation()


@dataclass(frozen=True)
class BatchTable:
    """The outcome of a batch at constant UV and temperature, on a grid of UV (rows) and temperature (columns).

    Attributes
    ----------
    temp_c : The temperature of each column. [°C]
    log_time_h : Natural logarithm of the treatment time in hours; NaN where the peroxide runs out before the target.
    peroxide_used_mmol_l : Consumed on the way to the target. [mmol/L]
    max_mineralisation : The fraction of the TOC that is removed when the peroxide runs out.
    """

    temp_c: Floats
    log_time_h: Floats
    peroxide_used_mmol_l: Floats
    max_mineralisation: Floats

    def at(self, uv_w_m2: Floats, temp_c: Floats) -> tuple[Floats, Floats, Floats]:
        """Interpolate the outcome of a batch, to within 0.6 % of a direct solution.

        Parameters
        ----------
        uv_w_m2 : In-plane UV, at least 0. Values above 160 count as 160. [W/m²]
        temp_c : Of the water; it broadcasts against `uv_w_m2`. Values below 0 count as 0. [°C]

        Returns
        -------
        time_h : Treatment time; inf without UV or above `max_temp_c`, else NaN if the peroxide runs out. [h]
        peroxide_used_mmol_l, max_mineralisation : As the attributes.
        """
        with np.errstate(divide="ignore"):
            uv_position = np.log(uv_w_m2 / _UV_W_M2[0]) / np.log(_UV_W_M2[1] / _UV_W_M2[0])
        on_grid, last = uv_position.clip(0, len(_UV_W_M2) - 1.000001), len(self.temp_c) - 1
        columns = np.linspace(0, 0.9999999 * last, last + 1)
        temp_position = np.interp(arrhenius_scale(temp_c), arrhenius_scale(self.temp_c), columns)
        positions = on_grid.ravel(), np.broadcast_to(temp_position, on_grid.shape).flatten()

        def read(table: Floats) -> Floats:
            return bilinear.interpolate(table, *positions).reshape(on_grid.shape)

        # Below the grid photoreduction limits the rate, so time is inversely proportional to UV.
        time_h = np.exp(read(self.log_time_h) - np.minimum(uv_position, 0) * np.log(_UV_W_M2[1] / _UV_W_M2[0]))
        time_h[(temp_c > self.temp_c[-1]) | (uv_w_m2 <= 0)] = np.inf
        cell = on_grid.astype(np.int64) * (last + 1) + temp_position.astype(np.int64)
        max_mineralisation = self.max_mineralisation[1:].take(cell)  # the brighter row's: more UV wastes more peroxide
        return time_h, read(self.peroxide_used_mmol_l), max_mineralisation


@lru_cache(maxsize=256)
def tabulate(kinetics: Kinetics, batch: Batch, target: float, operation: Operation = ONE_DOSE) -> BatchTable:
    """Solve for the treatment time on a grid of UV (0.04 to 160 W/m²) and temperature (0 °C to `max_temp_c`).

    Parameters
    ----------
    kinetics, batch : The parameter set, and the batch with its total doses.
    target : The fraction of the TOC to mineralise.
    operation : How it is dosed and mixed. The time of a stirred tank is its mean residence time.

    Raises
    ------
    ArithmeticError : If the solver fails with these constants and doses.
    """
    temperatures_c = np.linspace(0, kinetics.max_temp_c, _TEMPERATURE_COUNT)
    uv_w_m2, temp_c = (grid.ravel() for grid in np.meshgrid(_UV_W_M2, temperatures_c, indexing="ij"))
    rates = photo_fenton.rate_constants(kinetics, batch, uv_w_m2, temp_c)
    # The time that the iron's cycle would take to use the peroxide up.
    unit_h = (1 / rates[:, 0] + batch.peroxide_mmol_l / rates[:, 1]) / batch.iron_mmol_l
    cells = _Cells(kinetics, rates, unit_h)
    courses = cells.stirred(batch) if operation.is_stirred_tank else cells.in_steps(batch, operation)

    removed = np.maximum.accumulate(1 - courses.toc_mg_l / batch.toc_mg_l, axis=1)
    by_cell = list(zip(removed, courses.progress, courses.peroxide_used_mmol_l, strict=True))
    progress = np.array([np.interp(target, cell, progress, right=np.nan) for cell, progress, _ in by_cell])
    used = np.array([np.interp(target, cell, used) for cell, _, used in by_cell])
    outcomes = (np.log(progress * unit_h), used, removed[:, -1])
    return BatchTable(temperatures_c, *(outcome.reshape(len(_UV_W_M2), -1) for outcome in outcomes))


class _Courses(NamedTuple):
    """By cell of the grid, and rising time."""

    progress: Floats
    toc_mg_l: Floats
    peroxide_used_mmol_l: Floats


class _Cells(NamedTuple):
    """All the grid's conditions, which are solved as one system."""

    kinetics: Kinetics
    rates: Floats
    unit_h: Floats

    def in_steps(self, batch: Batch, operation: Operation) -> _Courses:
        peroxide, iron = batch.peroxide_mmol_l / operation.peroxide_doses, batch.iron_mmol_l / operation.iron_doses
        first = batch._replace(peroxide_mmol_l=peroxide, iron_mmol_l=iron)
        start = np.tile(photo_fenton.initial_state(self.kinetics, first), (len(self.rates), 1))
        of_peroxide, of_iron = _marks(operation.peroxide_doses), _marks(operation.iron_doses)
        since: Floats = np.zeros((len(start), 1))
        stages, dosed_mmol_l = [], peroxide
        for mark in [*sorted(of_peroxide | of_iron), None]:
            states = self._solve(start)
            used = dosed_mmol_l - states[..., _PEROXIDE]
            stage = _Courses(since + _PROGRESS, photo_fenton.toc_mg_l(states), used)
            if mark is not None:
                # Each cell reaches the mark in its own time, and is held there for the rest of the stage.
                places = [np.interp(mark * batch.peroxide_mmol_l, cell, np.arange(len(cell))) for cell in used]
                place = np.array(places)[:, None]
                is_past = np.arange(len(_PROGRESS)) > place
                stage = _Courses(*(np.where(is_past, _between(values, place), values) for values in stage))
                reached = np.hstack([_between(states[..., species], place) for species in range(len(SPECIES))])
                added = peroxide if mark in of_peroxide else 0
                start = photo_fenton.dosed(reached, added, iron if mark in of_iron else 0)
                since, dosed_mmol_l = stage.progress[:, -1:], dosed_mmol_l + added
            stages.append(stage)
        return _Courses(*map(np.hstack, zip(*stages, strict=True)))

    def stirred(self, batch: Batch) -> _Courses:
        inflow = np.tile(photo_fenton.initial_state(self.kinetics, batch), (len(self.rates), 1))
        states = self._solve(inflow, is_stirred_tank=True)
        progress = np.broadcast_to(_PROGRESS, states.shape[:2])
        return _Courses(progress, photo_fenton.toc_mg_l(states), batch.peroxide_mmol_l - states[..., _PEROXIDE])

    def _solve(self, start: Floats, is_stirred_tank: bool = False) -> Floats:
        """By cell, `_PROGRESS` and species."""

        def of_cells(states: Floats, progress: float) -> Floats:
            reacting = self.unit_h[:, None] * photo_fenton.balances(states, self.rates, self.kinetics)
            return _SETTLING * (reacting + (start - states) / (progress + 1e-9)) if is_stirred_tank else reacting

        def change(flat: Floats, progress: float) -> Floats:
            return of_cells(flat.reshape(start.shape), progress).ravel()

        def jacobian(flat: Floats, progress: float) -> Floats:
            """In bands, by differences. All species are nudged in one call, where the solver would make seventeen."""
            states = flat.reshape(start.shape)
            nudges = _NUDGE * (np.abs(states) + _NUDGE)
            as_is, *nudged = of_cells(states + _NUDGED * nudges, progress)
            bands = np.zeros((2 * width + 1, *start.shape))
            for species, changed in enumerate(nudged):
                bands[width - species : 2 * width + 1 - species, :, species] = (changed - as_is).T / nudges[:, species]
            return bands.reshape(len(bands), -1)

        width = len(SPECIES) - 1
        states = photo_fenton.solve(change, start.ravel(), _PROGRESS, _TOLERANCE, Dfun=jacobian, ml=width, mu=width)
        return states.reshape(len(_PROGRESS), *start.shape).transpose(1, 0, 2)


def _marks(doses: int) -> set[float]:
    """The shares of all the peroxide that have been used when the later steps of a reagent go in."""
    return {(step - _LEFT_OF_A_STEP) / doses for step in range(1, doses)}


def _between(values: Floats, place: Floats) -> Floats:
    """Each row's value at its own fractional column, shape (rows, 1)."""
    column = place.astype(np.int64).clip(0, values.shape[1] - 2)
    low, high = (np.take_along_axis(values, at, axis=1) for at in (column, column + 1))
    return np.asarray(low + (place - column) * (high - low))
