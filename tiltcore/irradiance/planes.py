"""The angle of incidence on a plane, and sums over a sky map for all 91 × 360 whole-degree planes at once.

For one tilt and one zenith, the cosine of incidence depends only on the difference of two azimuths, so summing a map
over the sky is a circular convolution: an FFT along azimuth, one matrix product over zenith, and the inverse FFT.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from tiltcore.arrays import Floats

TILTS_DEG = np.arange(91.0)
AZIMUTHS_DEG = np.arange(360.0)
PLANE_COUNT = 91 * 360
COS_DEG, SIN_DEG = (function(np.radians(AZIMUTHS_DEG)).astype(np.float32) for function in (np.cos, np.sin))
"""By whole degrees."""
ALL_HARMONICS = 181
KERNEL_ANGLES = (TILTS_DEG[:, None], AZIMUTHS_DEG[:181, None, None], TILTS_DEG, 0.0)
"""The planes and directions at which `kernel` asks for a response, as arguments of `cos_incidence`."""

Plane = tuple[Floats | float, Floats | float]
"""Tilt and azimuth. [°]"""
Spectrum = NDArray[np.complexfloating[Any, Any]]
"""By harmonic of azimuth, then zenith or tilt, then map."""


def cos_incidence(
    tilt_deg: Floats | float, azimuth_deg: Floats | float, sun_zenith_deg: Floats, sun_azimuth_deg: Floats | float
) -> Floats:
    """Calculate the cosine of the angle between the sun and a plane's normal.

    Parameters
    ----------
    tilt_deg, azimuth_deg : Of the plane: from horizontal; clockwise from north. [°]
    sun_zenith_deg, sun_azimuth_deg : Of the sun. All four arguments broadcast. [°]

    Returns
    -------
    The cosine; negative when the sun is behind the plane.
    """
    tilt, zenith = np.radians(tilt_deg), np.radians(sun_zenith_deg)
    across = np.cos(np.radians(np.subtract(sun_azimuth_deg, azimuth_deg)))
    return np.asarray(np.cos(tilt) * np.cos(zenith) + np.sin(tilt) * (np.sin(zenith) * across))


def kernel(response: Callable[[Floats, Floats], Floats], harmonics: int = ALL_HARMONICS) -> Floats:
    """Tabulate the response of every tilt to each direction of the sky. It is the same at every site.

    Parameters
    ----------
    response : A function of the cosine of incidence and the cosine of the zenith.
    harmonics : The number of harmonics of azimuth to keep.

    Returns
    -------
    In single precision, by harmonic, tilt and zenith, shape (harmonics, 91, 91).
    """
    # Left mirrors right, so half the circle and a cosine transform will do.
    cosine = cos_incidence(*KERNEL_ANGLES)
    weights = response(cosine, np.cos(np.radians(TILTS_DEG)))
    return np.ascontiguousarray(scipy.fft.dct(weights, type=1, axis=0)[:harmonics], np.float32)


def spectrum_of(maps: Floats, harmonics: int = ALL_HARMONICS) -> Spectrum:
    """Calculate the Fourier transform of sky maps along azimuth.

    Parameters
    ----------
    maps : In single precision, shape (360, zeniths, maps). Zeniths are whole degrees up to 90°, from any first one.
    harmonics : The number of harmonics to keep.

    Returns
    -------
    Shape (harmonics, zeniths, maps).
    """
    return np.asarray(scipy.fft.rfft(maps, axis=0)[:harmonics])


def convolve(weights: Floats, sky: Spectrum) -> Spectrum:
    """Apply a `kernel` to the `spectrum_of` some sky maps. The result has shape (harmonics, 91 tilts, maps)."""
    # The kernel is real, so real and imaginary parts can share one real product.
    return np.asarray(weights[:, :, -sky.shape[1] :] @ sky.view(np.float32)).view(np.complex64)


def on_planes(spectrum: Spectrum) -> Floats:
    """Transform the result of `convolve` back to a sum for each plane, shape (maps, 91 tilts, 360 azimuths)."""
    return np.asarray(scipy.fft.irfft(spectrum.T, 360))
