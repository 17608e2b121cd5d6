"""The sky-map engine: irradiation on all 91 × 360 planes at once.

The terms of a sky model that come from the sun's direction are spread onto maps of the sky, one for each month or
other group of steps, and convolved with a kernel. The other terms are plain sums. Where only the best plane or a few
planes are wanted, `surfaces` takes the same maps as `Sources`, and is faster.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Floats, Ints, sum_by_group
from tiltcore.irradiance import planes
from tiltcore.irradiance.components import Irradiance
from tiltcore.irradiance.horizon import Horizon
from tiltcore.irradiance.mounting import UNSHADED, Mounting, sky_shares, skylit_ground, sun_kernel
from tiltcore.irradiance.planes import AZIMUTHS_DEG, COS_DEG, PLANE_COUNT, SIN_DEG, TILTS_DEG, Spectrum
from tiltcore.irradiance.sky import SKY_MODELS, Term, from_the_sun, may_be_negative, sky_terms, view_by_tilt, whole
from tiltcore.irradiance.transposition import PlaneGeometry
from tiltcore.solarposition import Sun

# The squared cosine has no kink, so its harmonics fade fast: the rest hold under 0.02 % of that term.
_HARMONICS = {1: planes.ALL_HARMONICS, 2: 48}
# A group's negative skies are corrected when they could move a plane by more than this share of its GHI.
_NEGLIGIBLE_SHARE = 2e-4
_GROUND_BEAM, _GROUND_DIFFUSE = "ground beam", "ground diffuse"


class Sources(NamedTuple):
    """What lights unshaded planes under one sky model. A plane's irradiation in a group is its `background`, plus the
    sum of `energy` × `view` × max(cos incidence, 0) ** `power` over the terms and the group's cells.

    Attributes
    ----------
    first_cell : Where each group begins among the cells of the sky that the sun has been in, then where the last ends.
    direction : The upward, northward and eastward parts of each cell's, shape (3, cells).
    energy : By term and cell. [Wh/m²]
    view : By term and tilt.
    power : Of each term, 1 or 2.
    background : By group, tilt and azimuth. The last axis has length 1 if the azimuth does not matter. [Wh/m²]
    least : No plane gets less: 0, or −∞ if there are negative weights.
    """

    first_cell: Ints
    direction: Floats
    energy: Floats
    view: Floats
    power: Ints
    background: Floats
    least: float


class _Part(NamedTuple):
    """A term without its steps."""

    name: str
    view: Callable[[Floats], Floats]
    power: int


class _NegativeSky(NamedTuple):
    irradiance: Irradiance
    group: int
    hours: float
    tilts: Ints


class SkyMap:
    """Accumulates irradiance, in as many pieces as memory asks for, and gives each group's irradiation on every plane.

    Parameters
    ----------
    sky_models : The names of the models that results will be asked for.
    horizon : The site's, if it is to be applied.
    group_count : How many separate totals to keep, such as twelve months.
    has_rows : Whether to keep the further map that a mounting in rows needs.
    """

    def __init__(
        self,
        sky_models: Iterable[str] = SKY_MODELS,
        horizon: Horizon | None = None,
        group_count: int = 12,
        has_rows: bool = False,
    ) -> None:
        self._horizon, self._group_count, self._has_rows = horizon, group_count, has_rows
        self._parts: dict[str, list[_Part]] = {model: [] for model in sky_models}
        self._negative: dict[str, list[_NegativeSky]] = {model: [] for model in self._parts}
        self._sums: dict[str, Floats] = {}
        # The sun visits about one cell in a hundred, so maps hold only those: places by group, zenith and azimuth.
        self._cells: Ints = np.zeros(0, np.int64)
        self._direction: Floats = np.zeros((3, 0), np.float32)
        self._maps: dict[str, Floats] = {}
        self._skies: dict[str, Spectrum] = {}
        self._beam: dict[tuple[str, Mounting], Spectrum] = {}
        self._least = 0.0

    def add(self, irradiance: Irradiance, group: Ints, hours: Floats, albedo: Floats | float) -> None:
        """Add steps to the totals.

        Parameters
        ----------
        irradiance : Without missing values, shape (n,). [W/m²]
        group : Each step's group, from 0.
        hours : Each step's weight: its length, times any factor such as a price. It may be negative. [h]
        albedo : The ground's reflectance, 0 to 1.
        """
        if (hours < 0).any():
            self._least = -np.inf
        # Each step is masked before it is spread: masking the map would be far off where the sun skims a ridge.
        in_sight = self._horizon.shows(irradiance.sun) if self._horizon else 1
        on_ground = {_GROUND_BEAM: (irradiance.ghi - irradiance.dhi) * in_sight, _GROUND_DIFFUSE: irradiance.dhi}
        terms = {name: Term(name, values * albedo, whole) for name, values in on_ground.items()}
        for model in self._parts:
            sky = sky_terms(model, irradiance)
            self._note_negative(model, sky, irradiance, group, hours)
            of_model = [*from_the_sun(sky, irradiance.dni), *(term for term in sky if not term.power)]
            self._parts[model] = [_Part(term.name, term.view, term.power) for term in of_model]
            terms |= {term.name: term for term in of_model}

        hours_in_sight = in_sight * hours
        directional = {name: term.irradiance * hours_in_sight for name, term in terms.items() if term.power}
        if self._has_rows:
            directional[_GROUND_BEAM] = terms[_GROUND_BEAM].irradiance * hours
        self._spread(directional, irradiance.sun, group)
        even = {name: term.irradiance * hours for name, term in terms.items() if not term.power}
        for name, totals in zip(even, sum_by_group(group, np.array([*even.values()]), self._group_count), strict=True):
            self._sums[name] = self._sums.get(name, 0) + totals
        self._skies, self._beam = {}, {}

    def irradiation(self, sky_model: str, mounting: Mounting = UNSHADED) -> Floats:
        """Calculate the weighted irradiation on every plane.

        Returns
        -------
        By group, tilt (0° to 90°) and azimuth (0° to 359°), shape (groups, 91, 360). It is within 0.1 % of what the
        group's best plane would get with every weight taken as positive. [Wh/m²]
        """
        spectrum = self._directional(sky_model, mounting)
        if mounting.ground_coverage_ratio:
            spectrum += planes.convolve(_ground_kernel(mounting), self._sky(_GROUND_BEAM))
        found = planes.on_planes(spectrum)
        found += self._background(sky_model, mounting)
        if mounting.optics.concentration_ratio is None:
            found[:, 0] = found[:, 0, :1]  # a flat plane without tubes has no azimuth, whatever the rounding
        return np.maximum(found, self._least, out=found)  # only rounding can have gone below

    def sources(self, sky_model: str) -> Sources:
        """Give what `irradiation` sums for unshaded planes, so that single planes can be evaluated."""
        parts = [part for part in self._parts[sky_model] if part.power]
        return Sources(
            first_cell=np.searchsorted(self._cells, np.arange(self._group_count + 1) * PLANE_COUNT),
            direction=self._direction,
            energy=np.array([self._maps[part.name] for part in parts]),
            view=np.array([view_by_tilt(part.view) for part in parts]),
            power=np.array([part.power for part in parts]),
            background=self._background(sky_model, UNSHADED),
            least=self._least,
        )

    def _spread(self, energies: Mapping[str, Floats], sun: Sun, group: Ints) -> None:
        """Add each step's energy to the four cells around its sun, in the map of its name."""
        corners, shares = _corners(sun, group)
        earlier, is_visited = self._cells, np.zeros(self._group_count * PLANE_COUNT, bool)
        is_visited[earlier] = is_visited[corners] = True
        self._cells = np.flatnonzero(is_visited)
        place_of = np.empty(len(is_visited), np.int32)
        place_of[self._cells] = np.arange(len(self._cells))
        places = place_of.take(corners).astype(np.intp)
        for name, energy in energies.items():
            spread = sum_by_group(places, (shares * energy).ravel(), len(self._cells))
            if len(earlier):
                spread[place_of[earlier]] += self._maps[name]
            self._maps[name] = spread
        _, zenith_deg, azimuth_deg = self._places()
        across = SIN_DEG[zenith_deg]
        self._direction = np.array([COS_DEG[zenith_deg], across * COS_DEG[azimuth_deg], across * SIN_DEG[azimuth_deg]])

    def _places(self) -> tuple[Ints, Ints, Ints]:
        """The group, zenith and azimuth of each cell."""
        ring = self._cells // 360
        group = ring // 91
        return group, ring - 91 * group, self._cells - 360 * ring

    def _background(self, sky_model: str, mounting: Mounting) -> Floats:
        """All that no map holds: the dome, the horizon band, evenly lit ground, and the floor under negative skies."""
        on_ground = np.array([self._sums[_GROUND_DIFFUSE], self._sums[_GROUND_BEAM]]).T
        even = [part for part in self._parts[sky_model] if not part.power]
        sky = np.array([self._sums[part.name] for part in even]).T @ [view_by_tilt(part.view) for part in even]
        found: Floats = sky.astype(np.float32)[:, :, None]
        if self._horizon or mounting != UNSHADED:
            found = found * sky_shares(self._horizon, mounting)[:, : 360 if self._horizon else 1].astype(np.float32)
        found += (on_ground @ _ground_views(self._horizon, mounting)).astype(np.float32)[:, :, None]
        if self._negative[sky_model]:
            found = np.broadcast_to(found, (self._group_count, 91, 360)).copy()
        for step in self._negative[sky_model]:
            tilts_deg, terms = TILTS_DEG[step.tilts, None], sky_terms(sky_model, step.irradiance)
            geometry = PlaneGeometry(step.irradiance, tilts_deg, AZIMUTHS_DEG, self._horizon, mounting)
            found[step.group, step.tilts] -= step.hours * np.minimum(geometry.sky(terms), 0)
        return found

    def _directional(self, sky_model: str, mounting: Mounting) -> Spectrum:
        """The beam and circumsolar irradiance. The last beam is kept, as the next model often has the same."""
        *others, beam = (part for part in self._parts[sky_model] if part.power)
        if (beam.name, mounting) not in self._beam:
            self._beam = {(beam.name, mounting): planes.convolve(sun_kernel(mounting), self._sky(beam.name))}
        spectrum = self._beam[beam.name, mounting].copy()
        for part in others:
            harmonics = _HARMONICS[part.power]
            taken = planes.convolve(sun_kernel(mounting, part.power, harmonics), self._sky(part.name, harmonics))
            spectrum[:harmonics] += taken * view_by_tilt(part.view).astype(np.float32)[:, None]
        return spectrum

    def _sky(self, name: str, harmonics: int = planes.ALL_HARMONICS) -> Spectrum:
        if name not in self._skies:
            group, zenith_deg, azimuth_deg = self._places()
            # The sun never comes nearer the zenith than the latitude allows; those rows are left out.
            least_deg = zenith_deg.min(initial=89)
            maps = np.zeros((360, 91 - least_deg, self._group_count), np.float32)
            maps[azimuth_deg, zenith_deg - least_deg, group] = self._maps[name]
            self._skies[name] = planes.spectrum_of(maps, harmonics)
        return self._skies[name]

    def _note_negative(self, model: str, sky: list[Term], irradiance: Irradiance, group: Ints, hours: Floats) -> None:
        """A sum of terms loses irradiation where a step's sky comes out negative, as Perez's can at low sun.

        The floor at zero is not linear, so the few steps that reach it are evaluated on every plane.
        """
        background = [term for term in sky if not term.power]
        if all(term.irradiance.min(initial=0) >= 0 for term in background):
            return
        if not len(few := np.flatnonzero(may_be_negative(background))):
            return
        views = np.array([view_by_tilt(term.view) for term in background]).T
        irradiances = np.array([term.irradiance[few] for term in background])
        at_stake = np.maximum(-(views[::10] @ irradiances).min(axis=0), 0) * np.abs(hours[few])
        at_stake_by_group = sum_by_group(group[few], at_stake, self._group_count)
        ghi = sum_by_group(group, irradiance.ghi * np.abs(hours), self._group_count)
        matters = (at_stake > 0) & (at_stake_by_group > _NEGLIGIBLE_SHARE * ghi)[group[few]]
        for step, of_step in zip(few[matters], irradiances.T[matters], strict=True):
            tilts = np.flatnonzero(views @ of_step < 0)
            self._negative[model].append(_NegativeSky(irradiance[np.array([step])], group[step], hours[step], tilts))


def _corners(sun: Sun, group: Ints) -> tuple[Ints, Floats]:
    """The four cells of the map around each step's sun, and the share of each."""
    zenith, azimuth = np.minimum(sun.zenith_deg, 90), sun.azimuth_deg
    row, column = np.minimum(zenith.astype(np.int64), 89), azimuth.astype(np.int64)
    down, right = zenith - row, azimuth - column
    rows = (row + 91 * group.astype(np.int64)) * 360 + np.array([[0], [360]])
    columns = column + np.array([[0], [1]])
    columns[columns >= 360] -= 360
    shares = np.array([1 - down, down])[:, None] * np.array([1 - right, right])
    return (rows[:, None] + columns).ravel(), shares.reshape(4, -1)


@lru_cache(maxsize=16)
def _ground_views(horizon: Horizon | None, mounting: Mounting) -> Floats:
    """What each tilt takes of the diffuse and the beam that open ground reflects. Rows have a kernel for the beam."""
    sunlit = np.full(len(TILTS_DEG), 0 if mounting.ground_coverage_ratio else 1)
    return np.asarray(mounting.ground_view(TILTS_DEG) * [skylit_ground(TILTS_DEG, horizon, mounting), sunlit])


@lru_cache(maxsize=8)
def _ground_kernel(mounting: Mounting) -> Floats:
    """For the beam that reaches the ground between the rows, and is reflected."""
    return planes.kernel(mounting.sunlit_ground) * mounting.ground_view(TILTS_DEG).astype(np.float32)[:, None]
