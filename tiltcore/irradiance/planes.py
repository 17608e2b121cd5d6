"""Planes: the angle of the sun on one, and sums over a map of the sky for all 91 × 360 at once.

For one tilt and one zenith, the cosine of incidence depends only on the difference of two azimuths, so summing a map
over the sky is a circular convolution: an FFT along azimuth, one matrix product over zenith, and the inverse FFT.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from tiltcore.arrays import Floats

TILTS_DEG = np.arange(91.0)
AZIMUTHS_DEG = np.arange(360.0)
ALL_HARMONICS = 181

Spectrum = NDArray[np.complexfloating[Any, Any]]
"""By harmonic of azimuth, then zenith or tilt, then map."""


def cos_incidence(
    tilt_deg: Floats | float, azimuth_deg: Floats | float, sun_zenith_deg: Floats, sun_azimuth_deg: Floats | float
) -> Floats:
    """Cosine of the angle between the sun and the plane's normal; negative when the sun is behind the plane."""
    tilt, zenith = np.radians(tilt_deg), np.radians(sun_zenith_deg)
    across = np.cos(np.radians(np.subtract(sun_azimuth_deg, azimuth_deg)))
    return np.asarray(np.cos(tilt) * np.cos(zenith) + np.sin(tilt) * (np.sin(zenith) * across))


def kernel(response: Callable[[Floats, Floats], Floats], harmonics: int = ALL_HARMONICS) -> Floats:
    """What a plane takes from each point of the sky, by harmonic of azimuth, tilt and zenith; alike at every site.

    `response` takes the cosines of incidence and of the zenith.
    """
    # Left mirrors right, so half the circle and a cosine transform will do.
    cosine = cos_incidence(TILTS_DEG[:, None], AZIMUTHS_DEG[:181, None, None], TILTS_DEG, 0.0)
    taken = response(cosine, np.cos(np.radians(TILTS_DEG)))
    return np.ascontiguousarray(fft.dct(taken, type=1, axis=0)[:harmonics], np.float32)


def spectrum_of(maps: Floats, harmonics: int = ALL_HARMONICS) -> Spectrum:
    """Of single-precision maps by azimuth, zenith and map. The last zenith is 90°; the first may be any."""
    return np.asarray(fft.rfft(maps, axis=0)[:harmonics])


def convolve(taken: Floats, sky: Spectrum) -> Spectrum:
    """What a `kernel` takes from the maps."""
    # The kernel is real, so real and imaginary parts can share one real product.
    return np.asarray(taken[:, :, -sky.shape[1] :] @ sky.view(np.float32)).view(np.complex64)


def on_planes(spectrum: Spectrum) -> Floats:
    """By map, tilt and azimuth."""
    return np.asarray(fft.irfft(spectrum.T, 360))
