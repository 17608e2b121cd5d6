"""The sky-map engine: irradiation on all 91 × 360 planes at once.

Each term of a sky model is spread onto a map of the sky, one a month. For one tilt and one zenith, the cosine of
incidence depends only on the difference of two azimuths, so summing the map over the sky is a circular convolution:
an FFT along azimuth, one matrix product over zenith, and the inverse FFT.
"""

from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from tiltcore.arrays import Floats, Ints, total_by
from tiltcore.components import Light
from tiltcore.sky import SKY_MODELS, Term, beam_and_ground
from tiltcore.transposition import cos_incidence, sum_terms

TILTS_DEG = np.arange(91.0)
AZIMUTHS_DEG = np.arange(360.0)

_TILTS = np.radians(TILTS_DEG)
_SHAPE = (12, 91, 360)  # month, zenith or tilt, azimuth
# The squared cosine has no kink, so its harmonics fade fast: the rest hold under 0.02 % of that term.
_HARMONICS = {1: 181, 2: 48}
# A month's negative skies are mended when they could move a plane by more than this share of the month's GHI.
_NEGLIGIBLE_SHARE = 2e-4

Spectrum = NDArray[np.complexfloating[Any, Any]]


class SkyMap:
    """Collects light, in as many pieces as memory asks for, and gives each month's irradiation on every plane."""

    def __init__(self, sky_models: Iterable[str] = SKY_MODELS) -> None:
        self._names: dict[str, list[str]] = {model: [] for model in sky_models}
        self._terms: dict[str, Term] = {}
        self._maps: dict[str, Floats] = {}
        self._spectra: dict[str, Spectrum] = {}
        self._directional: dict[tuple[str, ...], Floats] = {}
        self._least_zenith_deg = 89
        self._floors: dict[str, Floats] = {}

    def add(self, light: Light, month: Ints, hours: Floats, albedo: Floats | float) -> None:
        """Add steps, each counting for `hours` in its `month` (0 to 11). Missing light must have been left out."""
        corners, shares = _corners(light, month)
        self._least_zenith_deg = int(light.sun.zenith_deg.min(initial=self._least_zenith_deg))
        common = beam_and_ground(light, albedo)
        terms: dict[str, Term] = {}
        for model in self._names:
            sky = SKY_MODELS[model](light)
            self._names[model] = [term.name for term in (*common, *sky)]
            terms |= {term.name: term for term in (*common, *sky)}
            self._floor_at_zero(model, sky, light, month, hours)
        for name, term in terms.items():
            if name not in self._maps:
                self._maps[name] = np.zeros(_SHAPE, np.float32) if term.power else np.zeros(12)
            energy = term.irradiance * hours
            if term.power:
                np.add.at(self._maps[name].ravel(), corners, (shares * energy).ravel().astype(np.float32))
            else:
                self._maps[name] += total_by(month, energy, 12)
        self._terms = terms
        self._spectra, self._directional = {}, {}

    def irradiation(self, sky_model: str) -> Floats:
        """Wh/m² by month, tilt (0° to 90°) and azimuth (0° to 359°), within 0.1 % of the month's best plane."""
        terms = [self._terms[name] for name in self._names[sky_model]]
        # Models that differ only in what does not depend on the sun's direction share the costly part.
        directional = tuple(term.name for term in terms if term.power)
        if directional not in self._directional:
            spectrum = self._on_planes(self._terms[directional[0]]).copy()
            for name in directional[1:]:
                spectrum[: _HARMONICS[self._terms[name].power]] += self._on_planes(self._terms[name])
            self._directional = {directional: fft.irfft(spectrum.T, 360)}
        even = sum(np.outer(self._maps[term.name], term.view(_TILTS)) for term in terms if not term.power)
        planes: Floats = self._directional[directional] + np.asarray(even, np.float32)[:, :, None]
        if sky_model in self._floors:
            planes += self._floors[sky_model]
        planes[:, 0] = planes[:, 0, :1]  # a flat plane has no azimuth, whatever the rounding
        return np.maximum(planes, 0, out=planes)

    def _on_planes(self, term: Term) -> Spectrum:
        """A term's irradiation by harmonic of azimuth, tilt and month."""
        if term.name not in self._spectra:
            kernel = _kernel(term.power, term.view)
            # The sun never comes nearer the zenith than the latitude allows; those rows are empty.
            zeniths = slice(self._least_zenith_deg, None)
            kernel = kernel[:, :, zeniths]
            sky = np.ascontiguousarray(fft.rfft(self._maps[term.name][:, zeniths].T, axis=0)[: len(kernel)])
            # The kernel is real, so real and imaginary parts can share one real product.
            self._spectra[term.name] = (kernel @ sky.view(np.float32)).view(np.complex64)
        return self._spectra[term.name]

    def _floor_at_zero(self, model: str, sky: list[Term], light: Light, month: Ints, hours: Floats) -> None:
        """Give back what a sum of terms loses where a step's sky comes out negative, as Perez's can at low sun.

        That floor is not linear, so the few steps that reach it are evaluated on every plane.
        """
        background = [term for term in sky if not term.power]
        if all(term.irradiance.min(initial=0) >= 0 for term in background):
            return
        views = np.array([term.view(_TILTS[::10]) for term in background])
        darkest = (views.T @ np.array([term.irradiance for term in background])).min(axis=0)
        at_stake = np.maximum(-darkest, 0) * hours
        matters = total_by(month, at_stake, 12) > _NEGLIGIBLE_SHARE * total_by(month, light.ghi * hours, 12)
        for step in np.flatnonzero((at_stake > 0) & matters[month]):
            terms = [term._replace(irradiance=term.irradiance[step]) for term in sky]
            tilts = np.flatnonzero(sum_terms([term for term in terms if not term.power], _TILTS, _TILTS) < 0)
            facing = cos_incidence(
                TILTS_DEG[tilts, None], AZIMUTHS_DEG, light.sun.zenith_deg[step], light.sun.azimuth_deg[step]
            )
            if model not in self._floors:
                self._floors[model] = np.zeros(_SHAPE, np.float32)
            deficit = np.minimum(sum_terms(terms, _TILTS[tilts, None], facing), 0)
            self._floors[model][month[step], tilts] -= hours[step] * deficit


def _corners(light: Light, month: Ints) -> tuple[Ints, Floats]:
    """The four cells of the map around each step's sun, and the share of each."""
    zenith, azimuth = np.minimum(light.sun.zenith_deg, 90), light.sun.azimuth_deg
    row, column = np.minimum(zenith.astype(np.int64), 89), azimuth.astype(np.int64)
    down, right = zenith - row, azimuth - column
    rows = (month * 91 + row + [[0], [1]]) * 360
    columns = (column + np.array([[0], [1]])) % 360
    shares = np.array([1 - down, down])[:, None] * np.array([1 - right, right])
    return (rows[:, None] + columns).ravel(), shares.reshape(4, -1)


@cache
def _kernel(power: int, view: Any) -> Floats:
    """What a plane takes from each point of the sky, by harmonic of azimuth, tilt and zenith; alike at every site."""
    facing = cos_incidence(TILTS_DEG[:, None], AZIMUTHS_DEG[:, None, None], TILTS_DEG, 0.0)
    harmonics = fft.rfft(facing**power, axis=0)[: _HARMONICS[power]].real
    return np.ascontiguousarray(harmonics * view(_TILTS)[:, None], np.float32)
