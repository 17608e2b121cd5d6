"""The sky-map engine: irradiation on all 91 × 360 planes at once.

The terms of a sky model that come from the sun's direction are spread onto maps of the sky, one for each month or
other group of steps, and convolved with a kernel. The other terms are plain sums.
"""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tiltcore.arrays import Floats, Ints, sum_by_group
from tiltcore.irradiance import planes
from tiltcore.irradiance.components import Irradiance
from tiltcore.irradiance.horizon import Horizon
from tiltcore.irradiance.mounting import UNSHADED, Mounting, sky_shares, skylit_ground, sun_kernel
from tiltcore.irradiance.planes import AZIMUTHS_DEG, TILTS_DEG, Spectrum
from tiltcore.irradiance.sky import SKY_MODELS, Term, sky_terms, whole
from tiltcore.irradiance.transposition import PlaneGeometry

_TILTS = np.radians(TILTS_DEG)
# The squared cosine has no kink, so its harmonics fade fast: the rest hold under 0.02 % of that term.
_HARMONICS = {1: planes.ALL_HARMONICS, 2: 48}
# A group's negative skies are corrected when they could move a plane by more than this share of its GHI.
_NEGLIGIBLE_SHARE = 2e-4
_GROUND_BEAM, _GROUND_DIFFUSE = "ground beam", "ground diffuse"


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
        self._maps: dict[str, Floats] = {}
        self._skies: dict[str, Spectrum] = {}
        self._beam: dict[tuple[str, Mounting], Spectrum] = {}
        self._least_zenith_deg = 89
        self._has_negative_hours = False

    def add(self, irradiance: Irradiance, group: Ints, hours: Floats, albedo: Floats | float) -> None:
        """Add steps to the totals.

        Parameters
        ----------
        irradiance : Without missing values, shape (n,). [W/m²]
        group : Each step's group, from 0.
        hours : Each step's weight: its length, times any factor such as a price. It may be negative. [h]
        albedo : The ground's reflectance, 0 to 1.
        """
        self._has_negative_hours |= bool((hours < 0).any())
        # Each step is masked before it is spread: masking the map would be far off where the sun skims a ridge.
        in_sight = self._horizon.shows(irradiance.sun) if self._horizon else 1
        on_ground = {_GROUND_BEAM: (irradiance.ghi - irradiance.dhi) * in_sight, _GROUND_DIFFUSE: irradiance.dhi}
        terms = {name: Term(name, values * albedo, whole) for name, values in on_ground.items()}
        for model in self._parts:
            sky = sky_terms(model, irradiance)
            self._note_negative(model, sky, irradiance, group, hours)
            of_model = _with_beam(sky, irradiance)
            self._parts[model] = [_Part(term.name, term.view, term.power) for term in of_model]
            terms |= {term.name: term for term in of_model}

        directional = {name: term.irradiance * in_sight * hours for name, term in terms.items() if term.power}
        if self._has_rows:
            directional[_GROUND_BEAM] = terms[_GROUND_BEAM].irradiance * hours
        corners, shares = _corners(irradiance, group, self._group_count)
        for name, energy in directional.items():
            if name not in self._maps:
                self._maps[name] = np.zeros((360, 91, self._group_count), np.float32)
            np.add.at(self._maps[name].ravel(), corners, (shares * energy).ravel().astype(np.float32))
        for name, term in terms.items():
            if not term.power:
                totals = sum_by_group(group, term.irradiance * hours, self._group_count)
                self._sums[name] = self._sums.get(name, 0) + totals
        self._least_zenith_deg = int(irradiance.sun.zenith_deg.min(initial=self._least_zenith_deg))
        self._skies, self._beam = {}, {}

    def irradiation(self, sky_model: str, mounting: Mounting = UNSHADED) -> Floats:
        """Calculate the weighted irradiation on every plane.

        Returns
        -------
        By group, tilt (0° to 90°) and azimuth (0° to 359°), shape (groups, 91, 360). It is within 0.1 % of what the
        group's best plane would get with every weight taken as positive. [Wh/m²]
        """
        spectrum = self._directional(sky_model, mounting)
        on_ground = np.outer(self._sums[_GROUND_DIFFUSE], skylit_ground(TILTS_DEG, self._horizon, mounting))
        if mounting.ground_coverage_ratio:
            spectrum += planes.convolve(_ground_kernel(mounting), self._sky(_GROUND_BEAM))
        else:
            on_ground += self._sums[_GROUND_BEAM][:, None]

        even = on_ground * mounting.ground_view(TILTS_DEG)
        background = sum(
            np.outer(self._sums[part.name], part.view(_TILTS)) for part in self._parts[sky_model] if not part.power
        )
        if not self._horizon:
            even = even + background * (1 if mounting == UNSHADED else sky_shares(None, mounting)[:, 0])
        spectrum[0] += 360 * even.T  # what is the same at every azimuth
        found = planes.on_planes(spectrum)
        if self._horizon:
            found += np.asarray(background, np.float32)[:, :, None] * sky_shares(self._horizon, mounting).astype("f4")
        for step in self._negative[sky_model]:
            tilts_deg, terms = TILTS_DEG[step.tilts, None], sky_terms(sky_model, step.irradiance)
            geometry = PlaneGeometry(step.irradiance, tilts_deg, AZIMUTHS_DEG, self._horizon, mounting)
            found[step.group, step.tilts] -= step.hours * np.minimum(geometry.sky(terms), 0)
        found[:, 0] = found[:, 0, :1]  # a flat plane has no azimuth, whatever the rounding
        if not self._has_negative_hours:
            np.maximum(found, 0, out=found)  # only rounding can have gone below
        return found

    def _directional(self, sky_model: str, mounting: Mounting) -> Spectrum:
        """The beam and circumsolar irradiance. The last beam is kept, as the next model often has the same."""
        beam, *others = (part for part in self._parts[sky_model] if part.power)
        if (beam.name, mounting) not in self._beam:
            self._beam = {(beam.name, mounting): planes.convolve(sun_kernel(mounting), self._sky(beam.name))}
        spectrum = self._beam[beam.name, mounting].copy()
        for part in others:
            harmonics = _HARMONICS[part.power]
            taken = planes.convolve(sun_kernel(mounting, part.power, harmonics), self._sky(part.name, harmonics))
            spectrum[:harmonics] += taken * part.view(_TILTS).astype(np.float32)[:, None]
        return spectrum

    def _sky(self, name: str, harmonics: int = planes.ALL_HARMONICS) -> Spectrum:
        if name not in self._skies:
            # The sun never comes nearer the zenith than the latitude allows; those rows are empty.
            self._skies[name] = planes.spectrum_of(self._maps[name][:, self._least_zenith_deg :], harmonics)
        return self._skies[name]

    def _note_negative(self, model: str, sky: list[Term], irradiance: Irradiance, group: Ints, hours: Floats) -> None:
        """A sum of terms loses irradiation where a step's sky comes out negative, as Perez's can at low sun.

        The floor at zero is not linear, so the few steps that reach it are evaluated on every plane.
        """
        background = [term for term in sky if not term.power]
        if all(term.irradiance.min(initial=0) >= 0 for term in background):
            return
        views = np.array([term.view(_TILTS) for term in background]).T
        irradiances = np.array([term.irradiance for term in background])
        at_stake = np.maximum(-(views[::10] @ irradiances).min(axis=0), 0) * np.abs(hours)
        at_stake_by_group = sum_by_group(group, at_stake, self._group_count)
        ghi = sum_by_group(group, irradiance.ghi * np.abs(hours), self._group_count)
        for step in np.flatnonzero((at_stake > 0) & (at_stake_by_group > _NEGLIGIBLE_SHARE * ghi)[group]):
            tilts = np.flatnonzero(views @ irradiances[:, step] < 0)
            self._negative[model].append(_NegativeSky(irradiance[np.array([step])], group[step], hours[step], tilts))


def _with_beam(sky: list[Term], irradiance: Irradiance) -> list[Term]:
    """The beam comes first, and with it whatever a plane takes in just the same way."""
    like_beam = [term for term in sky if term.power == 1 and term.view is whole]
    name = " and ".join(["beam", *(term.name for term in like_beam)])
    beam = Term(name, sum((term.irradiance for term in like_beam), irradiance.dni), whole, power=1)
    return [beam, *(term for term in sky if term.power != 1 or term.view is not whole)]


def _corners(irradiance: Irradiance, group: Ints, group_count: int) -> tuple[Ints, Floats]:
    """The four cells of the map around each step's sun, and the share of each."""
    zenith, azimuth = np.minimum(irradiance.sun.zenith_deg, 90), irradiance.sun.azimuth_deg
    row, column = np.minimum(zenith.astype(np.int64), 89), azimuth.astype(np.int64)
    down, right = zenith - row, azimuth - column
    rows = (row + np.array([[0], [1]])) * group_count + group
    columns = (column + np.array([[0], [1]])) % 360 * (91 * group_count)
    shares = np.array([1 - down, down])[:, None] * np.array([1 - right, right])
    return (rows[:, None] + columns).ravel(), shares.reshape(4, -1)


@lru_cache(maxsize=8)
def _ground_kernel(mounting: Mounting) -> Floats:
    """For the beam that reaches the ground between the rows, and is reflected."""
    return planes.kernel(mounting.sunlit_ground) * mounting.ground_view(TILTS_DEG).astype(np.float32)[:, None]
